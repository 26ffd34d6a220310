// The supervisor keeps a copy of each listening socket and never accepts on it. So between two processes the port
// stays open, and connections wait in the kernel.
import type { AddressInfo, Server, Socket } from 'node:net'
import { patch } from '../../node/patches.js'
import type { Handle, Parcel, PortFacts } from '../protocol.js'
import { ask } from './channel.js'
import { Connections } from './connections.js'
import type { Parcels } from './ipc-channel.js'

interface ListeningServer extends Server {
  _handle: Handle | null
  readonly key?: unknown
  readonly cert?: unknown
}

interface Inherited {
  readonly facts: PortFacts
  readonly handle: Handle
  readonly waiting: Array<{ readonly client: Handle; readonly bytes: Buffer }>
}

const LONGEST_TIMER_MS = 2 ** 31 - 1

export class Listening {
  /** By key, the ports of the process before this one that the program has not listened on yet. */
  readonly inherited = new Map<string, Inherited>()
  readonly #parcels: Parcels
  readonly #isDue: () => boolean
  readonly #connections: Connections
  /** For each open port, how to stop accepting on it. */
  readonly #open = new Map<string, () => void>()
  /** How often each address has been asked for with port 0. */
  readonly #anyPorts = new Map<string, number>()
  hasListened = false
  readonly #overdue = new Set<string>()

  constructor(parcels: Parcels, isDue: () => boolean) {
    this.#parcels = parcels
    this.#isDue = isDue
    this.#connections = new Connections({ isDue, passOn: this.#passOn })
    // Each way of listening ends here. Node keeps the name for those who patch it.
    patch('listening', (proceed, args, server) => {
      const [address, port, addressType, , descriptor, flags] = args
      if (server._handle || addressType === -1 || typeof descriptor === 'number') return proceed()
      this.#listen(
        server,
        this.#keyFor(JSON.stringify([address, port, addressType, flags]), port),
        port,
        (inherited) => {
          server._handle = inherited ?? null
          proceed()
        },
      )
    })
  }

  take(parcel: Parcel, handle: Handle): void {
    if (parcel.type === 'connection')
      this.inherited.get(parcel.key)?.waiting.push({ client: handle, bytes: Buffer.from(parcel.bytes ?? '', 'base64') })
    if (parcel.type !== 'port') return
    this.inherited.set(parcel.key, { facts: parcel, handle, waiting: [] })
    setTimeout(() => this.#lapse(parcel.key), parcel.patience).unref()
    setTimeout(() => this.#giveUp(parcel.key), Math.max(60_000, parcel.patience ?? 0)).unref()
  }

  /** Has a server of our own answer on an inherited port. */
  serve(server: Server, { key, port }: PortFacts): void {
    this.#listen(server as ListeningServer, key, port, (inherited) => server.listen(inherited))
  }

  /** Takes no more requests, without the program's noticing, and calls `done` when the last has been answered. */
  drain(done: () => void): void {
    for (const stop of this.#open.values()) stop()
    this.#connections.drain(() => this.#parcels.whenAllSent(done))
  }

  #keyFor(key: string, port: number): string {
    if (port) return key
    this.#anyPorts.set(key, (this.#anyPorts.get(key) ?? 0) + 1)
    return key + this.#anyPorts.get(key)
  }

  #listen(server: ListeningServer, key: string, port: number, listen: (inherited?: Handle) => void): void {
    const inherited = this.inherited.get(key)
    this.inherited.delete(key)
    for (const { facts } of this.inherited.values()) if (facts.port === port && !inherited) this.#giveUp(facts.key)
    listen(inherited?.handle)
    const handle = server._handle
    if (!handle) {
      if (inherited) ask({ type: 'release', key })
      return
    }
    const facts = { key, port: (server.address() as AddressInfo).port, tls: secretsOf(server) }
    this.#parcels.send({ type: 'port', ...facts }, inherited ? undefined : handle)
    const accept = this.#attend(server, handle, key)
    // The program hears that it listens before it gets a connection.
    if (inherited) setImmediate(() => inherited.waiting.map(({ client, bytes }) => accept(client, bytes)))
    this.hasListened = true
    for (const overdue of this.#overdue) this.#lapse(overdue, true)
  }

  /** Gives the function that hands a connection to the server. */
  #attend(server: ListeningServer, handle: Handle, key: string): (client: Handle, bytes?: Buffer) => void {
    const { onconnection, close } = handle
    const accept = (client: Handle, bytes?: Buffer) => {
      if (this.#isDue()) return this.#passOn(key, client, bytes, () => client.close())
      const follow = (socket: Socket) => {
        this.#connections.add(key, socket as Parameters<Connections['add']>[1])
        if (bytes?.length) socket.push(bytes)
      }
      server.once('connection', follow)
      onconnection.call(handle, 0, client)
      server.off('connection', follow)
    }
    handle.onconnection = (error, client) => (error ? onconnection.call(handle, error, client) : accept(client))
    handle.close = (callback) => {
      close.call(handle, callback)
      this.#open.delete(key)
      // The port must be free when this returns: the program may only have been trying it.
      ask({ type: 'release', key })
    }
    this.#open.set(key, () => {
      const address = server.address()
      const standIn = handle.hasRef() ? setInterval(() => {}, LONGEST_TIMER_MS) : undefined
      close.call(handle)
      handle.getsockname = (into) => Object.assign(into, address) && 0
      handle.close = (callback) => {
        clearInterval(standIn)
        if (callback) setImmediate(callback)
      }
    })
    return accept
  }

  readonly #passOn = (key: string, handle: Handle, bytes: Buffer | undefined, done: () => void): void => {
    // Not in the parcel: Node loses a handle when the next one arrives before the end of a long message.
    ask({ type: 'bytes', bytes: bytes?.toString('base64') ?? '' })
    this.#parcels.send({ type: 'connection', key }, handle, done)
  }

  /** A port's time is up only once the program has shown, by listening somewhere, that it has booted. */
  #lapse(key: string, hasJustListened = false): void {
    if (!this.hasListened) this.#overdue.add(key)
    else if (!hasJustListened) this.#giveUp(key)
    else if (this.#overdue.delete(key)) setTimeout(() => this.#giveUp(key), 2000).unref()
  }

  #giveUp(key: string): void {
    const inherited = this.inherited.get(key)
    if (!inherited) return
    this.inherited.delete(key)
    for (const handle of [inherited.handle, ...inherited.waiting.map(({ client }) => client)]) handle.close()
    ask({ type: 'release', key })
  }
}

function secretsOf({ key, cert }: ListeningServer): PortFacts['tls'] {
  const isPem = (value: unknown): value is string | Buffer => typeof value === 'string' || Buffer.isBuffer(value)
  const encode = (value: string | Buffer) => Buffer.from(value).toString('base64')
  return isPem(key) && isPem(cert) ? { key: encode(key), cert: encode(cert) } : undefined
}
