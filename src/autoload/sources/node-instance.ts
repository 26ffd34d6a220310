import { util } from '../../base/builtins.js'
import { needsCompiler } from '../../base/extensions.js'
import { EVALUATED, EVALUATING, evaluatedNamespace, hasInstance, importNow, probe, siteOf } from '../../node/bridge.js'
import type { Exports, Format, LoadedModule } from '../../node/loaded-module.js'
import { otherRuntime } from '../../node/other-runtimes.js'
import { declaredFormat } from '../../node/package-json.js'
import { nodeRequire } from '../../node/require.js'
import { circularLoad } from '../tracking/evaluation.js'

export interface Asking {
  /** The format of the file that asks. Without one, the file comes in its own. */
  readonly importer?: Format | undefined
  /** Whether Typewerk's hooks compile the file for Node, which then treats it as it does JavaScript. */
  readonly isCompiled?: boolean
  require?(): unknown
  willImport?(file: string): void
}

const namespaces = new Map<string, LoadedModule>()

/** Node's own instance of a file. Whatever Node throws comes through. */
export function nodeInstance(
  file: string,
  { importer, isCompiled, require = () => nodeRequire(file), willImport }: Asking = {},
): LoadedModule {
  if (goesThroughRequire(file, importer, isCompiled)) {
    const exports = require()
    if (importer === 'commonjs') return { format: 'commonjs', exports }
    if (!importer && nodeRequire.cache[file]?.loaded === false) throw circularLoad(file)
    if (!util.types.isModuleNamespaceObject(exports)) return { format: 'commonjs', exports }
  }
  return imported(file, () => {
    const ready = evaluatedNamespace(file)
    if (!ready) willImport?.(file)
    return ready ?? importNow(siteOf(file))
  })
}

export function goesThroughRequire(file: string, importer: Format | undefined, isCompiled = false): boolean {
  const declared = declaredFormat(file)
  // Node has this file from a tool such as tsx, which keeps one cache for `require` and another for `import`.
  if (needsCompiler(file) && !isCompiled)
    return file in nodeRequire.cache && !(declared === 'module' && hasInstance(file))
  if (file.endsWith('.json') || file.endsWith('.node')) return true
  return importer ? importer === 'commonjs' : declared !== 'module'
}

export function imported(file: string, load: () => Exports): LoadedModule {
  const module = namespaces.get(file) ?? { format: 'module', exports: load() }
  namespaces.set(file, module)
  return module
}

/** Whether Node has run the file to its end. */
export function nodeHasRun(file: string): boolean | undefined {
  return otherRuntime ? undefined : (nodeRequire.cache[file]?.loaded ?? probe(file)?.wrap?.getStatus() === EVALUATED)
}

/** Whether Node is in the middle of the file's top level. */
export function isRunningInNode(file: string): boolean {
  return nodeRequire.cache[file]?.loaded === false || (!otherRuntime && probe(file)?.wrap?.getStatus() === EVALUATING)
}
