// What a spare must know of the state that Node shares among all the code in a process. The tests of the spare
// and test/dev/node-facts.test.js pin the facts.
import Module from 'node:module'

const builtin = process.getBuiltinModule

/** Node changes these by itself as modules load, or they are no plain objects. A spare follows each in another way. */
export function isKeptByNode(object: object): boolean {
  const { _cache, _pathCache } = Module as unknown as Record<string, unknown>
  return [process.env, process.mainModule, Reflect.get(process, 'moduleLoadList'), _cache, _pathCache].includes(object)
}

/** Node changes these properties of `process` by itself, the first with each listener that comes or goes. */
const KEPT_IN_PROCESS: ReadonlySet<unknown> = new Set(['_eventsCount', 'mainModule'])

/** A newer Node loads its undici even for the descriptor of one of these globals. */
const FETCH_GLOBALS: ReadonlySet<unknown> = new Set(
  'FormData Headers Request Response MessageEvent WebSocket EventSource CloseEvent'.split(' '),
)

/** The keys whose descriptors a spare may look at and compare. `hasFetch` is from `hasLoadedFetch`. */
export function keysToCompare(object: object, hasFetch: boolean): Array<string | symbol> {
  const leftOut = object === process ? KEPT_IN_PROCESS : object === globalThis && !hasFetch ? FETCH_GLOBALS : undefined
  const keys = Reflect.ownKeys(object)
  return leftOut ? keys.filter((key) => !leftOut.has(key)) : keys
}

/**
 * Whether Node has loaded its own copy of undici, as a mere look at `Response` makes it do. That copy defines a global
 * dispatcher, once and for good, which the undici package then takes in place of its own.
 */
export function hasLoadedFetch(): boolean {
  return Reflect.get(process, 'moduleLoadList')?.includes('NativeModule internal/deps/undici/undici') ?? false
}

/** The async resources that Node makes as one of its modules loads, or for work that is over when the call returns. */
export const HARMLESS_RESOURCES = new Set(['PROMISE', 'DNSCHANNEL', 'RANDOMBYTESREQUEST', 'HASHREQUEST'])

export interface Setting {
  /** Code that reads or changes the setting has one of these names in it. */
  readonly names: readonly string[]
  read(): unknown
}

/** The settings that Node keeps where no look at an object's properties finds them. */
export const SETTINGS: readonly Setting[] = [
  { names: ['defaultMaxListeners', 'setMaxListeners'], read: () => builtin('node:events').defaultMaxListeners },
  { names: ['captureRejections'], read: () => builtin('node:events').captureRejections },
  { names: ['defaultOptions'], read: () => builtin('node:util').inspect.defaultOptions },
  { names: ['title'], read: () => process.title },
  { names: ['exitCode'], read: () => process.exitCode },
  { names: ['umask'], read: () => process.umask() },
  { names: ['setSourceMapsEnabled', 'setSourceMapsSupport'], read: () => process.sourceMapsEnabled },
  { names: ['setUncaughtExceptionCaptureCallback'], read: () => process.hasUncaughtExceptionCaptureCallback() },
  accessedBy('node:dns', 'DefaultResultOrder'),
  accessedBy('node:dns', 'Servers'),
  accessedBy('node:net', 'DefaultAutoSelectFamily'),
  accessedBy('node:net', 'DefaultAutoSelectFamilyAttemptTimeout'),
  accessedBy('node:stream', 'DefaultHighWaterMark', false),
  accessedBy('node:stream', 'DefaultHighWaterMark', true),
]

function accessedBy(module: string, name: string, ...args: unknown[]): Setting {
  return { names: [`get${name}`, `set${name}`], read: () => Object(builtin(module))[`get${name}`](...args) }
}
