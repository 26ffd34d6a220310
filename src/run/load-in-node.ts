import { isAbsolute } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Failure } from '../autoload/sources/module-source.js'
import { type Asking, imported, nodeInstance } from '../autoload/sources/node-instance.js'
import { asReader, circularLoad, whileLoading } from '../autoload/tracking/evaluation.js'
import { fs } from '../base/builtins.js'
import { callsIn } from '../base/call-stack.js'
import { disk } from '../base/disk/file-system.js'
import { AsyncModuleError, codeOf, TypewerkError } from '../base/errors.js'
import { SOURCE_EXTENSION } from '../base/extensions.js'
import { warnOnce } from '../base/warn.js'
import { tryResolve } from '../compile/project/resolve.js'
import { hasInstance, siteOf, startGraph } from '../node/bridge.js'
import type { LoadedModule } from '../node/loaded-module.js'
import { hasSkippedHooks } from '../node/old-node.js'
import { declaredFormat } from '../node/package-json.js'
import { IS_PLUG_N_PLAY } from '../node/plug-n-play.js'
import { nodeRequire } from '../node/require.js'
import { awaitingInNode, isPreloaded } from './awaiting-in-node.js'
import { isCompiledForNode } from './hooks/scope.js'
import { nodeHas, takeOver } from './ownership.js'
import { requireHandlesTypeScript } from './program.js'
import { asCommonJsFunction } from './running/script.js'

/** What Node says, before it evaluates anything, of JavaScript that imports TypeScript or resolves by its rules. */
const BEYOND_NODE = new Set<unknown>([
  'ERR_UNKNOWN_FILE_EXTENSION',
  'ERR_MODULE_NOT_FOUND',
  'ERR_UNSUPPORTED_DIR_IMPORT',
  'ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX',
  'ERR_UNSUPPORTED_NODE_MODULES_TYPE_STRIPPING',
  'ERR_IMPORT_ASSERTION_TYPE_MISSING',
  'ERR_IMPORT_ATTRIBUTE_MISSING',
])

/** Thrown where Node can't load a file and has not run it. The file is the runner's from then on, so a second try works. */
export class RefusedByNode extends Error {}

/** Has Node link or run a module, and turns its errors into Typewerk's. `through` are the files that lead to it. */
export function askNode<T>(id: string, through: readonly string[], ask: () => T): T {
  try {
    return whileLoading(id, () => asReader(undefined, ask))
  } catch (error) {
    throw explainFailure(id, through, error)
  }
}

export function explainFailure(id: string, through: readonly string[], error: unknown): unknown {
  if (isAbsolute(id) && runnerMayTry(id, error)) {
    takeOver(id)
    return new RefusedByNode(`Node can't load ${id}`, { cause: error })
  }
  if (isRace(error)) return stillBeingImported(id, error)
  return codeOf(error) === 'ERR_REQUIRE_CYCLE_MODULE' ? toCircularLoad(id, through, error as Error) : error
}

/** Node's own instance of a file, also if its graph has waited. A `failure` is that of a try which has been made already. */
export function loadInNode(file: string, asking: Asking = {}, failure?: Failure): LoadedModule {
  try {
    if (failure) throw failure.error
    return nodeInstance(file, { isCompiled: isCompiledForNode(file), ...asking, willImport: warnIfHooksAreSkipped })
  } catch (error) {
    if (codeOf(error) !== 'ERR_REQUIRE_ASYNC_MODULE') throw error
    const [awaiting] = awaitingInNode(file)
    if (awaiting !== undefined) throw new AsyncModuleError(awaiting, file)
    const started = startGraph(siteOf(file))
    if (!started) throw error
    if (!started.isDone) throw new AsyncModuleError(file, file)
    return imported(file, started.namespace)
  }
}

/** tsx and Yarn have hooks too, but they do nothing to JavaScript that we don't. */
export function warnIfHooksAreSkipped(id: string): void {
  if (!hasSkippedHooks() || requireHandlesTypeScript() || IS_PLUG_N_PLAY || !isAbsolute(id) || hasInstance(id)) return
  warnOfSkippedHooks(id)
}

/**
 * Before Node 22.15 a synchronous import passes a mock by, and a later 22 fails at `mock.module`'s CommonJS in place of
 * a built-in module. That mock applies to `require` too. For a mock that does not, this gives nothing.
 */
export function loadMockOfBuiltin(id: string, isLinkedAhead: boolean): LoadedModule | undefined {
  const exports = nodeRequire(id)
  if (exports !== process.getBuiltinModule(id)) return { format: 'commonjs', exports }
  if (hasSkippedHooks() && !isLinkedAhead) warnOfSkippedHooks(id)
  return undefined
}

function warnOfSkippedHooks(id: string): void {
  warnOnce(
    `${id} is loaded synchronously, and this Node asks the hooks from module.register() only for asynchronous imports. ` +
      'If they must see what it imports, call await loader.preload() before the first read, or use the latest Node.',
    { code: 'TYPEWERK_HOOKS_SKIPPED' },
  )
}

function runnerMayTry(file: string, error: unknown): boolean {
  // Node remembers a failure for good, but this one, from a read at the file's top level, has since been mended.
  if (error instanceof AsyncModuleError) return isPreloaded(error.file)
  // What is left in Node of a cycle that it failed to link can never be linked.
  if (codeOf(error) === 'ERR_VM_MODULE_LINK_FAILURE') return true
  if (file.endsWith('.json')) return error instanceof SyntaxError
  if (!SOURCE_EXTENSION.test(file) || !(error instanceof SyntaxError || BEYOND_NODE.has(codeOf(error)))) return false
  if (disk.kindOf(file) !== 'file') return false
  // CommonJS leaves no trace when it fails, so the only proof that it never began is that it can't be parsed.
  const declared = declaredFormat(file)
  if (declared !== 'module' && (isCompiledForNode(file) || asCommonJsFunction(fs.readFileSync(file, 'utf8'))))
    return false
  return declared === 'commonjs' || !nodeHas(file)
}

/** Whether a synchronous load met a module that `import()` is still loading. Before Node 24 that is an internal error. */
function isRace(error: unknown): boolean {
  if (codeOf(error) === 'ERR_REQUIRE_ESM_RACE_CONDITION') return true
  const tripped =
    codeOf(error) === 'ERR_INTERNAL_ASSERTION' || /reading 'getStatus'/.test(String((error as Error)?.message))
  return tripped && callsIn(error as Error)[0]?.text.includes('node:internal/') === true
}

function stillBeingImported(file: string, cause: unknown): TypewerkError {
  return new TypewerkError(
    'TYPEWERK_IMPORT_IN_PROGRESS',
    `can't load ${file} synchronously while an import() of it, or of something it imports, is under way\n` +
      '  Await that import first, and read the name again',
    { cause },
  )
}

function toCircularLoad(file: string, through: readonly string[], { message }: Error): Error {
  const [, specifier = file, importer = file] = /Module (.*) in a cycle\.(?: \(from (.*)\))?/.exec(message) ?? []
  if (specifier.startsWith('file:') && fileURLToPath(specifier) === file) return circularLoad(file, through)
  return circularLoad(tryResolve(specifier, importer) ?? specifier, [...through, file, importer])
}
