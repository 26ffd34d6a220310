// The runner's ways in: a read from the namespace, `preload`, `import()` and `require`.
import { createRequire } from 'node:module'
import { isAbsolute } from 'node:path'
import type { Failure } from '../autoload/sources/module-source.js'
import { circularLoad } from '../autoload/tracking/evaluation.js'
import type { ReloadGroup } from '../autoload/tracking/reload-group.js'
import { forgetDisk } from '../base/disk/until-reload.js'
import type { Request } from '../compile/compiled.js'
import { shareCommonJs } from '../node/facade.js'
import type { Exports, LoadedModule } from '../node/loaded-module.js'
import { nodeRequire } from '../node/require.js'
import { checkNoCallerIn } from './awaiting-in-node.js'
import { forgetFailures, forgetMendedFailures, noteFailure } from './failures.js'
import { Finder } from './finder.js'
import { CommonJsModule } from './instances/common-js-module.js'
import { EsModule } from './instances/es-module.js'
import type { RunnerInstance, Services } from './instances/instance.js'
import { evaluate } from './language/evaluate.js'
import { namespaceOfRecord } from './language/namespace.js'
import type { ModuleRecord } from './language/record.js'
import { Graph } from './link.js'
import { askNode, loadInNode, RefusedByNode } from './load-in-node.js'
import { NodeModule } from './node-module.js'
import { requireByAnyName } from './node-tools.js'
import { discard, isEvaluated, type RunnerModule } from './registry.js'
import { facadesToFinish, requiredExports, shareEsModule, shareFailure, shareWhileAwaiting } from './share.js'
import { followsNodeRules } from './strictness.js'

const services: Services = {
  import: importFrom,
  require: requireFrom,
  discard,
  willAwait: (module) => shareWhileAwaiting(module as EsModule),
  didSettle(module) {
    if (module instanceof CommonJsModule && !module.group) shareCommonJs(module.file, module.nodeModule?.exports)
    if (!(module instanceof EsModule)) return
    const failure = module.failure ?? module.cycleRoot.failure
    if (!failure) return shareEsModule(module)
    noteFailure(module, failure.error)
    shareFailure(module, failure.error)
  },
}

export const finder = new Finder(services)

/** A file in its own format, for the namespace. */
export function loadFile(file: string, home: ReloadGroup | undefined, failure?: Failure): LoadedModule {
  forgetFailures()
  return retrying(() => {
    const module = finder.instanceFor(file, home)
    if (!module) return askNode(file, [], () => loadInNode(file, { require: () => requireByAnyName(file) }, failure))
    if (module instanceof EsModule) return { format: 'module', exports: namespaceOfRecord(evaluateNow(module)) }
    if (module.isRunning) throw circularLoad(file)
    return { format: 'commonjs', exports: module.load(), wasReplaced: module.wasReplaced }
  })
}

/** Evaluates a file with top-level await allowed. `callers` are the files that wait for this. */
export async function preloadFile(file: string, home: ReloadGroup | undefined, callers: readonly string[]) {
  forgetFailures()
  await evaluateAwaiting(() => finder.recordFor(file, home), callers, false)
}

/** Has Node link all that is its own in the graphs of these files, before anything does so synchronously. */
export async function linkFilesAhead(files: readonly string[], home: ReloadGroup | undefined): Promise<void> {
  const tried = new Set<ModuleRecord>()
  // A file that Node refuses becomes the runner's, and its imports are new leaves.
  for (let wasRefused = true; wasRefused; ) {
    const leaves = leavesOf(files, home).filter((leaf) => !tried.has(leaf))
    for (const leaf of leaves) tried.add(leaf)
    const outcomes = await Promise.allSettled(leaves.map((leaf) => leaf.linkAhead()))
    wasRefused = outcomes.some((outcome) => outcome.status === 'rejected' && outcome.reason instanceof RefusedByNode)
  }
}

function leavesOf(files: readonly string[], home: ReloadGroup | undefined): NodeModule[] {
  const seen = new Set<ModuleRecord>()
  const graphs: Graph[] = []
  for (const file of files) {
    try {
      const graph = graphOf(finder.recordFor(file, home), false)
      graphs.push(graph)
      graph.gather([], seen)
    } catch {
      // Its load will say why.
    }
  }
  for (const graph of graphs) graph.release()
  return [...seen].filter(isUnlinkedInNode)
}

export function requireModule(module: RunnerModule, parent: NodeJS.Module | null): unknown {
  return module instanceof EsModule ? requiredExports(evaluateNow(module)) : module.load(parent)
}

/** `inNode` is how to leave it to Node, for a `require` that has come from there. */
export function requireFrom(
  specifier: string,
  importer: RunnerInstance,
  parent: NodeJS.Module,
  inNode = (request: string): unknown => leaveToNode(request, importer.file),
): unknown {
  for (;;) {
    try {
      const { id, byNode, module } = finder.required(specifier, importer)
      if (module) {
        const exports = requireModule(module, parent)
        noteChild(parent, module, importer)
        return exports
      }
      if (!isAbsolute(id)) return inNode(specifier)
      return askNode(id, [importer.file], () =>
        loadInNode(id, { importer: 'commonjs', require: () => inNode(byNode ? specifier : id) }),
      ).exports
    } catch (error) {
      if (!(error instanceof RefusedByNode)) throw error
    }
  }
}

let leftToNode: string | undefined

/** The parent is a stand-in, since Node keeps a package's parent for good. Tracing tools see the call as usual. */
function leaveToNode(request: string, importer: string): unknown {
  leftToNode = request
  try {
    return createRequire(importer)(request)
  } finally {
    leftToNode = undefined
  }
}

/** Whether the `require` that has just reached Node is one that the runner has sent there. */
export function isLeftToNode(request: string): boolean {
  if (leftToNode !== request) return false
  leftToNode = undefined
  return true
}

/** Fills in `module.children`, except where a file that is never reloaded would keep a reloadable one in memory. */
function noteChild({ children }: NodeJS.Module, module: RunnerModule, importer: RunnerInstance): void {
  const child = nodeRequire.cache[module.file]
  if (child && (importer.group || !module.group) && !children.includes(child)) children.push(child)
}

async function importFrom(request: Request, importer: RunnerInstance): Promise<Exports> {
  // Like Node's, it evaluates nothing before the importer's synchronous part is over.
  await undefined
  forgetMendedFailures()
  const strict = followsNodeRules(importer.file)
  let found: ModuleRecord | undefined
  const find = () => {
    found = finder.imported(request, importer, { strict, isDynamic: true })
    return found
  }
  try {
    return namespaceFor(await evaluateAwaiting(find, [], strict))
  } catch (error) {
    // Programs import optional modules inside `try`, so a file that is not found is not reported.
    if (error instanceof SyntaxError || found instanceof EsModule) importer.home?.noteLoadError(error)
    throw error
  }
}

/** For a facade whose file has no top-level await. */
export function importFileNow(file: string, query = ''): Exports {
  return retrying(() => namespaceOfRecord(evaluateNow(finder.recordFor(file, undefined, query))))
}

/** For an `import()` in code that Node runs. */
export async function importFile(file: string, query = ''): Promise<Exports> {
  forgetMendedFailures()
  return namespaceFor(await evaluateAwaiting(() => finder.recordFor(file, undefined, query), [], false))
}

/** A namespace may export `then`, which `await` would call. So it is passed around inside an object. */
type Evaluated = { readonly record: ModuleRecord } | { readonly imported: Promise<Exports> }

function namespaceFor(evaluated: Evaluated): Exports | Promise<Exports> {
  return 'record' in evaluated ? namespaceOfRecord(evaluated.record) : evaluated.imported
}

export function graphOf(entry: ModuleRecord, strict: boolean): Graph {
  return new Graph(entry, (request, importer) => finder.imported(request, importer, { strict, isDynamic: false }))
}

function evaluateNow<Entry extends ModuleRecord>(entry: Entry): Entry {
  if (entry instanceof EsModule && isEvaluated(entry)) return entry
  const graph = graphOf(entry, false)
  try {
    graph.gather().link().checkIsSynchronous()
    evaluate(entry)
    return entry
  } finally {
    graph.release()
  }
}

async function evaluateAwaiting(
  find: () => ModuleRecord,
  callers: readonly string[],
  strict: boolean,
): Promise<Evaluated> {
  for (;;) {
    try {
      const record = find()
      if (!(record instanceof NodeModule) || record.isRequired)
        return await evaluateGraph(graphOf(record, strict), callers)
      if (isAbsolute(record.file)) await checkNoCallerIn(record.file, callers, [])
      return await record.import()
    } catch (error) {
      forgetDisk()
      if (!(error instanceof RefusedByNode)) throw error
    }
  }
}

async function evaluateGraph(graph: Graph, callers: readonly string[]): Promise<Evaluated> {
  try {
    for (const module of graph.gather(callers).modules) if (isUnlinkedInNode(module)) await module.linkAhead()
    const { modules } = graph.gather(callers).link()
    for (const module of modules) {
      if (module instanceof EsModule && module.instantiated) await module.instantiated
      if (module instanceof NodeModule && module.isAsync && isAbsolute(module.file))
        await checkNoCallerIn(module.file, callers, module.through)
    }
    await evaluate(graph.entry)
  } finally {
    graph.release()
  }
  await facadesToFinish()
  return { record: graph.entry }
}

function isUnlinkedInNode(module: ModuleRecord): module is NodeModule {
  return module instanceof NodeModule && module.status === 'unlinked'
}

/** The user may mend anything before the next try, so a failure forgets what was known of the disk. */
export function retrying<T>(load: () => T): T {
  for (;;) {
    try {
      return load()
    } catch (error) {
      forgetDisk()
      if (!(error instanceof RefusedByNode)) throw error
    }
  }
}
