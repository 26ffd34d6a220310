// Puts the runner's modules in Node's caches, so that nothing evaluates their files again.
import { AsyncModuleError } from '../base/errors.js'
import { needsCompiler } from '../base/extensions.js'
import { importLater } from '../node/as-importer.js'
import { hasFailedLinks, siteOf } from '../node/bridge.js'
import { fileInstance, hasJob } from '../node/bridge-linking.js'
import { newCommonJsModule } from '../node/common-js-loader.js'
import { constantFacadeSource, type Facade, facadeSource, hasFacade, updateFacade } from '../node/facade.js'
import type { Exports } from '../node/loaded-module.js'
import { otherRuntime } from '../node/other-runtimes.js'
import { declaredFormat } from '../node/package-json.js'
import { nodeRequire } from '../node/require.js'
import { isCompiledForNode } from './hooks/scope.js'
import { EsModule } from './instances/es-module.js'
import { createNamespace, namespaceOfRecord } from './language/namespace.js'
import { bindingsOf } from './language/resolve-export.js'
import { program, requireHandlesTypeScript } from './program.js'

interface Waiting {
  resolve(exports: Exports): void
  reject(error: unknown): void
}

/** The facades of files that are at a top-level await. */
const waiting = new Map<string, Waiting>()
const finishing = new Set<Promise<unknown>>()

/** For a module that is about to await: an `import` that arrives meanwhile waits for it. */
export function shareWhileAwaiting(module: EsModule): void {
  const { file } = module
  if (module.group || !mayFile(module)) return
  const entry = {} as Waiting
  const ready = new Promise<Exports>((resolve, reject) => Object.assign(entry, { resolve, reject }))
  // Nothing may ever import the facade.
  ready.catch(() => {})
  const facade: Facade = { start: () => ready.then((exports) => facade.copy?.(exports)) }
  fileInstance(file, facadeSource(file, namesOf(module), true, facade))
  waiting.set(file, entry)
}

/** Node counts a facade that awaits as finished only once it has been run. */
function finishFacade(file: string): void {
  const forget = () => finishing.delete(running)
  const running: Promise<unknown> = importLater(siteOf(file)).then(forget, forget)
  finishing.add(running)
}

export async function facadesToFinish(): Promise<void> {
  await Promise.all(finishing)
}

export function shareEsModule(module: EsModule): void {
  const { file, query, group } = module
  if (query) return
  const awaited = waiting.get(file)
  if (awaited) finishFacade(file)
  waiting.delete(file)
  if (group && !hasFacade(file)) return
  const namespace = namespaceOfRecord(module)
  const changing = changingSources(module)
  if (awaited) awaited.resolve(namespace)
  else if (hasFacade(file)) updateFacade(file, namespace)
  else if (mayFile(module)) fileFacade(file, namesOf(module), namespace, changing.size > 0)
  // A listener on a file that outlives this one would keep it alive.
  for (const source of changing)
    if (!group || source === module) source.assignmentListeners.push(() => updateFacade(file, namespace))
  if (group || (declaredFormat(file) === 'module' && !requireHandlesTypeScript())) return
  nodeRequire.cache[file] ??= Object.assign(newCommonJsModule(file), { exports: requiredExports(module), loaded: true })
}

/** A failure that a preload can mend leaves the facade waiting for the next try. */
export function shareFailure({ file }: EsModule, error: unknown): void {
  if (error instanceof AsyncModuleError) return
  waiting.get(file)?.reject(error)
  waiting.delete(file)
}

function fileFacade(file: string, names: readonly string[], exports: Exports, mayChange: boolean): void {
  const start = () => updateFacade(file, exports)
  fileInstance(
    file,
    mayChange ? facadeSource(file, names, false, { start }) : constantFacadeSource(file, names, exports),
  )
}

/** Whether a facade can go into Node's cache. Where Node has failed to load the file, that would throw the old error. */
function mayFile({ file, query }: EsModule): boolean {
  // Where the runner has all TypeScript, Node asks for a facade when it needs one.
  if (program.usesRunner && needsCompiler(file)) return false
  const mayHaveFailed = !needsCompiler(file) || isCompiledForNode(file) || hasFailedLinks()
  return !otherRuntime && !query && !hasFacade(file) && !(mayHaveFailed && hasJob(file))
}

function namesOf(module: EsModule): string[] {
  return [...bindingsOf(module).keys()]
}

/** The modules whose variables it exports, and that assign to them later. */
function changingSources(module: EsModule): Set<EsModule> {
  const sources = new Set<EsModule>()
  for (const { module: source } of bindingsOf(module).values())
    if (source instanceof EsModule && source.script.linkage?.reassigned.length) sources.add(source)
  return sources
}

const required = new WeakMap<EsModule, Exports>()

/** What Node's `require` gives for an ES module. */
export function requiredExports(module: EsModule): unknown {
  const namespace = namespaceOfRecord(module)
  if ('module.exports' in namespace) return namespace['module.exports']
  if (!('default' in namespace) || '__esModule' in namespace) return namespace
  const getters = namesOf(module).map((name) => [name, () => namespace[name]] as const)
  if (!required.has(module)) required.set(module, createNamespace(new Map([...getters, ['__esModule', () => true]])))
  return required.get(module)
}
