// The bridge gets the instance that `import` would give, but synchronously. It does so through Node's undocumented
// `Module#_compile`, which is used only here and in bridge-linking.ts. node-facts.test.js pins what it relies on.
import Module from 'node:module'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { codeOf } from '../base/errors.js'
import type { Exports } from './loaded-module.js'
import { otherRuntime } from './other-runtimes.js'

/** Node's handle on a V8 module. */
interface ModuleWrap {
  getStatus(): number
  /** From Node 24. */
  readonly hasAsyncGraph?: boolean
  /** In Node 20.20 and 22. */
  isGraphAsync?(): boolean
  evaluate(timeout: number, breakOnSigint: boolean): Promise<unknown>
  getNamespace(): Exports
  getError(): unknown
  /** From Node 20.20. */
  getModuleRequests?(): Array<{ specifier: string }>
}

interface CompilingModule extends Module {
  _compile(source: string, file: string, format: 'module' | 'commonjs'): unknown
}

export const INSTANTIATED = 2
export const EVALUATING = 3
export const EVALUATED = 4
const ERRORED = 5
/** Keeps our own modules out of coverage reports and away from breakpoints, even where one has the URL of a user's file. */
export const HIDDEN = '\n//# sourceURL=typewerk:bridge'

/** Unique, because another copy of Typewerk may share Node's cache. */
const VIRTUAL_NAME = `typewerk-${Math.random().toString(36).slice(2)}`
let virtualCount = 0

/** The path for a virtual module: one that we give Node the source of, and that is no file. Beside `importer`, it resolves specifiers as that does. */
export function virtualPath(importer = process.execPath): string {
  return join(dirname(importer), `${VIRTUAL_NAME}-${virtualCount++}.mjs`)
}

/** Also for one of another thread, whose random name we don't know. */
export function isVirtual(path: string): boolean {
  return /[\\/]typewerk-[a-z\d]+-\d+\.mjs$/.test(path)
}

export function newModule(file = virtualPath()): CompilingModule {
  return new Module(file) as CompilingModule
}

/** Evaluates ES source and caches it under the module's path. If Node has an instance there, it gives that instead. */
export function evaluate(source: string, module = newModule()): Exports {
  module._compile(source + HIDDEN, module.id, 'module')
  return module.exports
}

/** An import, as Node is to see it. Without an importer, the specifier is a URL. */
export interface ImportSite {
  readonly specifier: string
  readonly importer?: string
  readonly attributes?: Readonly<Record<string, string>>
}

export function siteOf(file: string): ImportSite {
  return { specifier: pathToFileURL(file).href }
}

export function reexport({ specifier, attributes }: ImportSite): string {
  return `export * as namespace from ${JSON.stringify(specifier)}${attributes ? ` with ${JSON.stringify(attributes)}` : ''}`
}

/** What `import()` would give, now. Unlike `require`, it passes by hooks that would compile a second copy. */
export function importNow(site: ImportSite): Exports {
  if (otherRuntime) return otherRuntime.importNow(site.specifier)
  return evaluate(reexport(site), newModule(virtualPath(site.importer))).namespace as Exports
}

/** The key under which Node puts its handle on a module that it has been asked to compile. */
let wrapKey: symbol | null | undefined

function keyOfWrap(): symbol | null {
  if (wrapKey === undefined) {
    const module = newModule()
    evaluate('', module)
    wrapKey =
      Object.getOwnPropertySymbols(module).find(({ description }) => description === 'kRequiredModuleSymbol') ?? null
  }
  return wrapKey
}

const FOUND = Symbol('found')

/**
 * Finds out whether Node has an instance of a file, by handing it invalid source under that path. With an instance,
 * Node ignores the source. Without one, it throws a SyntaxError and caches nothing.
 */
export function probe(file: string): { readonly wrap?: ModuleWrap } | undefined {
  const key = keyOfWrap()
  const module = newModule(file)
  const found: { wrap?: ModuleWrap } = {}
  const { stackTraceLimit } = Error
  if (key) {
    // Node hands over the instance before it would evaluate it. Stopping there means that no user code runs here,
    // and so the stack, which is most of the cost, can be left out.
    Object.defineProperty(module, key, {
      set(wrap: ModuleWrap | undefined) {
        found.wrap = wrap
        throw FOUND
      },
    })
    Error.stackTraceLimit = 0
  }
  try {
    evaluate('export { typewerkProbe }', module)
    return found
  } catch (error) {
    return String((error as Error | undefined)?.message).includes('typewerkProbe') ? undefined : found
  } finally {
    Error.stackTraceLimit = stackTraceLimit
  }
}

/** Whether `import` has an instance of the file, in whatever state. Bun and Deno can't be asked, and count as having one. */
export function hasInstance(file: string): boolean {
  if (otherRuntime) return true
  const found = probe(file)
  return found !== undefined && (!someLinkFailed || (found.wrap?.getStatus() ?? 0) >= INSTANTIATED)
}

let someLinkFailed = false

/** Unlike a synchronous link, an asynchronous one that fails leaves all that it had reached in Node's cache. */
export function hasFailedLinks(): boolean {
  return someLinkFailed
}

export function noteFailedLink(): void {
  someLinkFailed = true
}

/** The namespace of a file that Node has run, with no waiting in its graph. Such a file needs no virtual module to import it. */
export function evaluatedNamespace(file: string): Exports | undefined {
  const wrap = otherRuntime ? undefined : probe(file)?.wrap
  const isReady = wrap?.getStatus() === EVALUATED && (wrap.hasAsyncGraph ?? wrap.isGraphAsync?.()) === false
  return isReady ? wrap.getNamespace() : undefined
}

export function wrapOf(module: Module): ModuleWrap | undefined {
  const key = keyOfWrap()
  return key ? Reflect.get(module, key) : undefined
}

export interface Started {
  /** Whether there was nothing left to wait for. */
  readonly isDone: boolean
  readonly finished: Promise<unknown>
  namespace(): Exports
}

/**
 * Node refuses a graph with top-level await even when all the waiting is over, though V8 runs the rest of such a
 * graph synchronously. This starts the evaluation directly. It gives `undefined` if Node no longer shows its handle.
 */
export function startGraph(site: ImportSite): Started | undefined {
  if (otherRuntime) return otherRuntime.startGraph(site.specifier)
  const module = newModule(virtualPath(site.importer))
  try {
    const { namespace } = evaluate(`${reexport(site)}; export var isDone = true`, module)
    return { isDone: true, finished: Promise.resolve(), namespace: () => namespace as Exports }
  } catch (error) {
    if (codeOf(error) !== 'ERR_REQUIRE_ASYNC_MODULE') throw error
  }
  const wrap = wrapOf(module)
  if (wrap?.getStatus() !== INSTANTIATED) return undefined
  const finished = wrap.evaluate(-1, false)
  // Not every caller waits for it.
  finished.catch(() => {})
  if (wrap.getStatus() === ERRORED) throw wrap.getError()
  const exports = wrap.getNamespace()
  return { isDone: exports.isDone === true, finished, namespace: () => exports.namespace as Exports }
}
