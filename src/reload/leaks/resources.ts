// What Node's async hooks say has been made, as things that can be asked whether they still run.

export interface Kind {
  /** As in "… has started a timer". */
  readonly noun: string
  /** The call that ends one. */
  readonly remedy: string
  /** Whether one often ends by itself, as a timer does, or belongs to a pool that outlives reloads. */
  readonly mayBeTemporary: boolean
  /** Whether it takes a while to end once it is told to. */
  readonly endsSlowly: boolean
  isRunning(resource: object): boolean
}

interface Timeout {
  readonly _destroyed: boolean
  readonly _repeat: number | null
  hasRef(): boolean
}

/** A socket, server, child process or watcher. */
interface Owner {
  readonly _handle?: unknown
  readonly destroyed?: boolean
}

const isPending = (timer: object) => !(timer as Timeout)._destroyed

function ownerOf(handle: object): Owner | undefined {
  const key = Object.getOwnPropertySymbols(handle).find(({ description }) => description === 'owner_symbol')
  return key && Reflect.get(handle, key)
}

function isOpen(handle: object): boolean {
  const owner = ownerOf(handle)
  return owner !== undefined && owner._handle !== null && !owner.destroyed
}

const DEFAULTS = { mayBeTemporary: false, endsSlowly: true, isRunning: isOpen }

const INTERVAL: Kind = {
  ...DEFAULTS,
  noun: 'an interval',
  remedy: 'clearInterval()',
  endsSlowly: false,
  isRunning: isPending,
}
export const TIMER: Kind = {
  ...DEFAULTS,
  noun: 'a timer',
  remedy: 'clearTimeout()',
  mayBeTemporary: true,
  isRunning: isPending,
}
const SERVER: Kind = { ...DEFAULTS, noun: 'a server', remedy: 'its close()' }
const WATCHER: Kind = { ...DEFAULTS, noun: 'a file watcher', remedy: 'its close()' }
const CHILD: Kind = { ...DEFAULTS, noun: 'a child process', remedy: 'its kill()', mayBeTemporary: true }

export const SOCKET: Kind = {
  ...DEFAULTS,
  noun: 'a connection',
  remedy: "its end(), or its client's",
  mayBeTemporary: true,
  // One that waits in a keep-alive pool is unreferenced.
  isRunning: (handle) => isOpen(handle) && (handle as Timeout).hasRef(),
}

const DATAGRAMS: Kind = {
  ...DEFAULTS,
  noun: 'a UDP socket',
  remedy: 'its close()',
  isRunning: (handle) => (handle as { getsockname(into: object): number }).getsockname({}) === 0,
}

export const THREAD: Kind = {
  ...DEFAULTS,
  noun: 'a worker thread',
  remedy: "its terminate(), or its owner's end()",
  isRunning: (worker) => (worker as { threadId: number }).threadId !== -1,
}

export function listenerKind(event: string | symbol): Kind {
  return {
    noun: `a listener for ${String(event)} on process`,
    remedy: 'process.off()',
    mayBeTemporary: false,
    endsSlowly: false,
    isRunning: (listener) => (process as NodeJS.EventEmitter).listeners(event).includes(listener as () => void),
  }
}

const BY_TYPE = new Map([
  ['TCPSERVERWRAP', SERVER],
  ['PIPESERVERWRAP', SERVER],
  ['TCPWRAP', SOCKET],
  ['UDPWRAP', DATAGRAMS],
  ['PROCESSWRAP', CHILD],
  ['FSEVENTWRAP', WATCHER],
  ['STATWATCHER', WATCHER],
])

export function kindOf(type: string, resource: object): Kind | undefined {
  if (type !== 'Timeout') return BY_TYPE.get(type)
  const timer = resource as Timeout
  // Node sets an unreferenced timeout for each request.
  return timer._repeat ? INTERVAL : timer.hasRef() ? TIMER : undefined
}
