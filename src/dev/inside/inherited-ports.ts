import { addressOf, type Handle, refuseConnections } from '../../node/sockets.js'
import type { HeldPort } from '../protocol.js'
import { ask } from './channel.js'

export interface Inherited {
  readonly port: HeldPort
  /** There is none if the socket was not kept open. */
  readonly handle: Handle | undefined
  /** The connections of `port.waiting`. */
  readonly clients: readonly Handle[]
}

/** An inherited port is kept at least this long after the program has begun to serve, as it may have several. */
const NEXT_LISTEN_MS = 2000
/** It is kept this long if the program serves nowhere, as that may be a slow boot. */
const SLOW_BOOT_MS = 60_000
const ANY_HOST = ['::', '0.0.0.0']

/** The ports of the process before this one on which the program doesn't listen yet. To the program they seem free. */
export class InheritedPorts {
  readonly #free = new Map<string, Inherited>()
  readonly #since = performance.now()
  #stopHiding: (() => void) | undefined

  /** `handles` are as the supervisor has sent them. */
  constructor(ports: readonly HeldPort[], handles: Handle[]) {
    for (const port of ports) {
      const handle = port.isOpen ? handles.shift() : undefined
      this.put({ port, handle, clients: handles.splice(0, port.waiting.length) })
      setTimeout(() => this.#release(port.key), Math.max(SLOW_BOOT_MS, port.holdMs)).unref()
    }
  }

  take(key: string): Inherited | undefined {
    const inherited = this.#free.get(key)
    this.#free.delete(key)
    if (this.#free.size === 0) {
      this.#stopHiding?.()
      this.#stopHiding = undefined
    }
    return inherited
  }

  /** Also for one that the program has only tried. */
  put(inherited: Inherited): void {
    const { port, handle } = inherited
    this.#free.set(port.key, inherited)
    if (!handle) return
    this.#stopHiding ??= refuseConnections(handle, (host, number) =>
      this.#openAt(number).some((each) => each.handle && leadsTo(host, each.handle)),
    )
  }

  /** Whether a socket with this port is open, so that one with another host or other options could not be. */
  isInTheWay(address: HeldPort['address']): boolean {
    return this.#openAt(address).length > 0
  }

  makeWay(address: HeldPort['address']): void {
    for (const { port } of this.#openAt(address)) this.#release(port.key)
  }

  /** A save may have removed a server. Its port must not stay open with nobody to answer. */
  releaseUnusedLater(): void {
    for (const { port } of this.#free.values()) {
      const remainingMs = this.#since + port.holdMs - performance.now()
      setTimeout(() => this.#release(port.key), Math.max(NEXT_LISTEN_MS, remainingMs)).unref()
    }
  }

  #openAt(address: HeldPort['address']): Inherited[] {
    return [...this.#free.values()].filter(({ port }) => port.isOpen && port.address === address)
  }

  #release(key: string): void {
    const inherited = this.take(key)
    if (!inherited) return
    for (const handle of [inherited.handle, ...inherited.clients]) handle?.close()
    ask({ type: 'release', key })
  }
}

/** Whether a connection to this IP address would reach the socket. */
function leadsTo(host: string, handle: Handle): boolean {
  const { address = '' } = addressOf(handle)
  if (host === address || ANY_HOST.includes(host)) return true
  if (!ANY_HOST.includes(address)) return false
  const interfaces = Object.values(process.getBuiltinModule('node:os').networkInterfaces()).flat()
  return host.startsWith('127.') || interfaces.some((each) => each?.address === host)
}
