// Typewerk's place in Node's chains of hooks. It has two jobs there: to give Node compiled source, and to give it a
// facade for each file that the runner has. The second comes first, so one registration serves both.
import Module from 'node:module'
import { sitesAbove } from '../base/call-stack.js'
import { type WarningOptions, warnOnce } from '../base/warn.js'
import { HAS_SYNC_HOOKS, hasHookThread } from './features.js'
import { registerInThread } from './hook-thread.js'
import { legacyHooks } from './old-node.js'
import { otherRuntime } from './other-runtimes.js'

export type Answer<T> = T | Promise<T>

interface Context {
  readonly parentURL?: string
  readonly format?: string | null
  /** They are missing when `require` asks. In some releases they are null when `mock.module` does. */
  readonly importAttributes?: { readonly type?: string } | null
}

export interface Resolved {
  readonly url: string
  readonly format?: string | null
  readonly shortCircuit?: boolean
}

export interface Loaded {
  readonly format: string
  readonly source?: string | ArrayBuffer | Uint8Array | null
  readonly shortCircuit?: boolean
}

type Next<T> = (specifier: string, context: Context) => Answer<T>

/** With `isLast`, `next` leads straight to Node's own step, so a hook that knows the answer need not call it. */
type Hook<T> = (specifier: string, context: Context, next: Next<T>, isLast?: boolean) => Answer<T>
export type ResolveHook = Hook<Resolved>
export type LoadHook = Hook<Loaded>

interface Hooks {
  readonly resolve: ResolveHook
  readonly load: LoadHook
}

export interface ImportServer {
  /** The URLs of the directories in which it may have something to say. */
  places(): readonly string[]
  /** Runs before `sourceFor` where Node is willing to wait. */
  prepare(url: string): Promise<void> | undefined
  /** The source that Node is to take for a URL. Where Node would remember a failure for good, it must not throw. */
  sourceFor(url: string, mayThrow: boolean): string | undefined
}

export const registerHooks = HAS_SYNC_HOOKS
  ? (Reflect.get(Module, 'registerHooks') as (hooks: Partial<Hooks>) => void)
  : undefined

let compiling: Hooks | undefined
let facades: ImportServer | undefined
let isRegistered = false

/** From now on, runs these hooks in this thread, if Node can. */
export function hookImports(hooks: Hooks): void {
  compiling = hooks
  registerOnce()
}

/** From now on, asks `server` when Node's `import` loads a file. With `startThread`, also if hooks are about to run. */
export function serveImports(server: ImportServer, startThread = false): void {
  if (otherRuntime) return
  facades = server
  registerOnce()
  legacyHooks?.serve(server.places(), startThread, async (url) => {
    await server.prepare(url)
    return server.sourceFor(url, false)
  })
}

/** Whether the hook thread compiles for `import`. This thread's hooks then serve only `require`. */
let isLeftToThread = false

/** Has the hook thread run the hooks that the CommonJS file at `path` exports. */
export function hookImportsInThread(path: string, data: object): void {
  if (isLeftToThread) return
  isLeftToThread = true
  const { isMainThread, MessageChannel } = process.getBuiltinModule('node:worker_threads')
  const { port1, port2: port } = new MessageChannel()
  // To import the file itself would have Node scan all of it for its exports.
  const source = `export const { initialize, resolve, load } = process.getBuiltinModule('node:module').createRequire(process.execPath)(${JSON.stringify(path)})`
  registerInThread(source, { data: { ...data, port, isLast: !hasHookThread() }, transferList: [port] })
  // Each thread of the program would repeat the main one's warnings.
  if (isMainThread) port1.on('message', passWarningOn).unref()
}

/** Both threads compile, so both may come upon the cause of one of our warnings. */
function passWarningOn([message, ...rest]: [string, WarningOptions?]): void {
  if (rest[0]?.code) warnOnce(message, rest[0])
  else process.emitWarning(message, ...rest)
}

function registerOnce(): void {
  if (isRegistered || !registerHooks) return
  isRegistered = true
  const resolve = compilingHook((hooks) => hooks.resolve)
  const load = compilingHook((hooks) => hooks.load)
  registerHooks({
    resolve,
    load(url, context, next) {
      const source = context.importAttributes?.type ? undefined : facades?.sourceFor(url, true)
      return source === undefined ? load(url, context, next) : { format: 'module', source, shortCircuit: true }
    },
  })
}

/**
 * Node's own steps would take a quarter of a warm start, but hooks that were registered before ours must be asked.
 * Node doesn't say whether there are any. Its steps list the import's attributes, though, and the stack at that moment
 * shows whether other code lies between them and us. Until that has been seen, `next` is always called.
 */
function compilingHook<T>(pick: (hooks: Hooks) => Hook<T>): Hook<T> {
  let isLast: boolean | undefined
  return (specifier, context, next) => {
    const { importAttributes } = context
    if (!compiling || (isLeftToThread && importAttributes)) return next(specifier, context)
    if (hasHookThread()) return pick(compiling)(specifier, context, next)
    if (isLast !== undefined || !importAttributes) return pick(compiling)(specifier, context, next, isLast)

    function ownKeys(target: object) {
      const scripts = sitesAbove(ownKeys, 30).map((site) => site.getFileName() ?? 'node:')
      isLast ??= scripts.find((script) => !script.startsWith('node:')) === import.meta.url
      return Reflect.ownKeys(target)
    }
    const watched = new Proxy(importAttributes, { ownKeys })
    return pick(compiling)(specifier, context, (given, more) => next(given, { ...more, importAttributes: watched }))
  }
}
