import type { Handle } from '../../node/sockets.js'
import type { HeldPort, Port } from '../protocol.js'

interface Held {
  port: Port
  readonly handle: Handle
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

  get isEmpty(): boolean {
    return this.#held.size === 0
  }

  /** A process listens on the port. There is no handle if it has inherited that, and no `bootMs` for the error page. */
  onListening(port: Port, handle: Handle | undefined, bootMs: number | undefined): void {
    if (handle) {
      this.release(port.key)
      this.#held.set(port.key, { port, handle, bootMs: 0, waiting: [] })
    }
    const held = this.#held.get(port.key)
    if (held && bootMs !== undefined) Object.assign(held, { port, bootMs })
  }

  /** The present process serves the connections that have waited, by its own copies. */
  leaveWaitingToProcess(key: string): void {
    for (const { client } of this.#held.get(key)?.waiting.splice(0) ?? []) client.close()
  }

  keepConnection(key: string, client: Handle, bytes: string): void {
    const held = this.#held.get(key)
    if (held) held.waiting.push({ client, bytes })
    else client.close()
  }

  release(key: string): void {
    const held = this.#held.get(key)
    this.#held.delete(key)
    if (held) for (const handle of handlesOf(held)) handle.close()
  }

  releaseAll(): void {
    for (const key of this.#held.keys()) this.release(key)
  }

  /** What the next process is to get. It all stays here too, since that process may crash before it listens. */
  forNextProcess(): { ports: HeldPort[]; handles: Handle[] } {
    const all = [...this.#held.values()]
    const ports = all.map(({ port, bootMs, waiting }) => {
      return { ...port, holdMs: 2 * bootMs + EXTRA_HOLD_MS, waiting: waiting.map(({ bytes }) => bytes) }
    })
    return { ports, handles: all.flatMap(handlesOf) }
  }
}

function handlesOf({ handle, waiting }: Held): Handle[] {
  return [handle, ...waiting.map(({ client }) => client)]
}
