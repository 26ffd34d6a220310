// Typewerk's place in Node's chains of hooks. It has two jobs there: to give Node compiled source, and to give it a
// facade for each file that the runner has. The second comes first, so one registration serves both.
import Module from 'node:module'
import { HAS_SYNC_HOOKS, legacyHooks } from './features.js'
import { registerInThread } from './hook-thread.js'
import { otherRuntime } from './other-runtimes.js'

export type Answer<T> = T | Promise<T>

interface Context {
  readonly parentURL?: string
  readonly format?: string | null
  /** There are none when `require` asks. */
  readonly importAttributes?: { readonly type?: string }
}

export interface Resolved {
  readonly url: string
  readonly format?: string | null
}

export interface Loaded {
  readonly format: string
  readonly source?: string | ArrayBuffer | Uint8Array | null
  readonly shortCircuit?: boolean
}

type Hook<T> = (
  specifier: string,
  context: Context,
  next: (specifier: string, context: Context) => Answer<T>,
) => Answer<T>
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
  const { port1, port2: port } = new (process.getBuiltinModule('node:worker_threads').MessageChannel)()
  // To import the file itself would have Node scan all of it for its exports.
  const source = `export const { initialize, resolve, load } = process.getBuiltinModule('node:module').createRequire(process.execPath)(${JSON.stringify(path)})`
  registerInThread(source, { data: { ...data, port }, transferList: [port] })
  port1.on('message', (warning: [string]) => process.emitWarning(...warning)).unref()
}

function registerOnce(): void {
  if (isRegistered || !registerHooks) return
  isRegistered = true
  const hooksFor = (context: Context) => (isLeftToThread && context.importAttributes ? undefined : compiling)
  const hooks: Hooks = {
    resolve: (specifier, context, next) =>
      hooksFor(context)?.resolve(specifier, context, next) ?? next(specifier, context),
    load(url, context, next) {
      const source = context.importAttributes?.type ? undefined : facades?.sourceFor(url, true)
      if (source !== undefined) return { format: 'module', source, shortCircuit: true }
      return hooksFor(context)?.load(url, context, next) ?? next(url, context)
    },
  }
  registerHooks(hooks)
}
