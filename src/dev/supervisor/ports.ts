import type { Handle } from '../../node/sockets.js'
import type { HeldPort, Port } from '../protocol.js'

interface Held {
  port: Port
  /** There is none if the program could tell that the socket is kept open. */
  handle: Handle | undefined
  /** How long after its start the program last listened here. */
  bootMs: number
  /** Connections that a process has left to the next. */
  readonly waiting: Array<{ readonly client: Handle; readonly bytes: string }>
}

/** The next process may take twice as long to listen as the last one, and this much more. */
const EXTRA_HOLD_MS = 2000

/** The supervisor's copies of the program's listening sockets. It never accepts on one. */
export class Ports {
  readonly #held = new Map<string, Held>()
  /** The ports that have been in the program's way. */
  readonly #givenUp = new Set<Port['address']>()

  get isEmpty(): boolean {
    return this.#held.size === 0
  }

  /** Where the program listens, though nothing is kept open between two processes. */
  get closedAddresses(): Port['address'][] {
    return [...this.#held.values()].filter(({ handle }) => !handle).map(({ port }) => port.address)
  }

  /** A process has opened a socket. There is no handle for a Unix socket. */
  add(port: Port, handle: Handle | undefined): void {
    const before = this.#held.get(port.key)
    const isGivenUp = this.#givenUp.has(port.address)
    before?.handle?.close()
    if (isGivenUp) handle?.close()
    this.#held.set(port.key, { bootMs: 0, waiting: [], ...before, port, handle: isGivenUp ? undefined : handle })
  }

  /** The present process serves the connections that have waited, by its own copies. The error page has no `bootMs`. */
  leaveToProcess(port: Port, bootMs: number | undefined): void {
    const held = this.#held.get(port.key)
    if (held && bootMs !== undefined) Object.assign(held, { port, bootMs })
    for (const { client } of held?.waiting.splice(0) ?? []) client.close()
  }

  keepConnection(key: string, client: Handle, bytes: string): void {
    const held = this.#held.get(key)
    if (held) held.waiting.push({ client, bytes })
    else client.close()
  }

  /** Closes the ports that `isInTheWay` picks, and never keeps them open again. Gives whether there was one. */
  stopHolding(isInTheWay: (port: number) => boolean): boolean {
    const picked = [...this.#held.values()].filter(({ port, handle }) => handle && isInTheWay(Number(port.address)))
    for (const held of picked) {
      this.#givenUp.add(held.port.address)
      held.handle?.close()
      held.handle = undefined
    }
    return picked.length > 0
  }

  release(key: string): void {
    const held = this.#held.get(key)
    this.#held.delete(key)
    if (held) for (const handle of handlesOf(held)) handle.close()
  }

  releaseAll(): void {
    for (const key of this.#held.keys()) this.release(key)
  }

  /** The error page can answer only on a socket that is open. */
  releaseClosed(): void {
    for (const [key, { handle }] of this.#held) if (!handle) this.release(key)
  }

  /** What the next process is to get. It all stays here too, since that process may crash before it reads a request. */
  forNextProcess(): { ports: HeldPort[]; handles: Handle[] } {
    const all = [...this.#held.values()]
    const ports = all.map(({ port, handle, bootMs, waiting }) => ({
      ...port,
      isOpen: handle !== undefined,
      holdMs: 2 * bootMs + EXTRA_HOLD_MS,
      waiting: waiting.map(({ bytes }) => bytes),
    }))
    return { ports, handles: all.flatMap(handlesOf) }
  }
}

function handlesOf({ handle, waiting }: Held): Handle[] {
  return [...(handle ? [handle] : []), ...waiting.map(({ client }) => client)]
}
