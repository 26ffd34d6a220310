// The supervisor keeps a copy of each listening socket and never accepts on it. So between two processes the port
// stays open, and connections wait in the kernel. This file gives the program that socket when it listens again.
// Until its server is about to read a request, the socket is only lent: the program may be trying the port, or crash.
import type { Server, Socket } from 'node:net'
import { resolve } from 'node:path'
import { Listeners } from '../../base/listeners.js'
import type { HiddenChannel } from '../../node/ipc-channel.js'
import * as sockets from '../../node/sockets.js'
import type { HeldPort, Port } from '../protocol.js'
import { ask, hear, tell } from './channel.js'
import { Workers } from './cluster.js'
import { Connections } from './connections.js'
import { type Inherited, InheritedPorts } from './inherited-ports.js'
import type { LogWriter } from './log-writer.js'
import { whenReady } from './server-readiness.js'

type Handle = sockets.Handle

// Taken before a spare wraps it, or the program fakes the clock.
const { now } = Date

export class Listening {
  hasListened = false
  readonly firstConnection = new Listeners()
  readonly #ipc: HiddenChannel
  readonly #log: LogWriter
  readonly #isOutdated: () => boolean
  readonly #connections: Connections
  readonly #workers: Workers
  #inherited = new InheritedPorts([], [])
  /** The sockets on which it accepts. */
  readonly #open = new Map<Handle, Port>()
  #hasConnected = false

  constructor(ipc: HiddenChannel, log: LogWriter, isOutdated: () => boolean) {
    this.#ipc = ipc
    this.#log = log
    this.#isOutdated = isOutdated
    this.#connections = new Connections(isOutdated)
    this.#workers = new Workers(isOutdated, (client, bytes) => {
      const { port: number } = sockets.addressOf(client)
      const port = [...this.#open.values()].find(({ address }) => address === number)
      if (port) this.#passOn(port, client, bytes)
    })
    // Port 0 means any free port. Those are told apart by their order, so each server keeps its number.
    const counts = new Map<string, number>()
    sockets.interceptListen((call) => {
      if (!call.address) counts.set(call.key, (counts.get(call.key) ?? 0) + 1)
      const key = call.key + (counts.get(call.key) ?? '')
      const inherited = this.#inherited.take(key)
      if (inherited?.handle) this.#borrow(call, inherited, inherited.handle)
      else if (this.#inherited.isInTheWay(call.address)) this.#listenBeside(call, key)
      else this.#adopt(call, key, call.listen(), inherited)
    })
  }

  /** Takes over the ports that the supervisor has held. */
  async inherit(ports: readonly HeldPort[]): Promise<void> {
    this.#inherited = new InheritedPorts(ports, await this.#ipc.receive())
  }

  /** Has a server of Typewerk's own answer on an inherited port. */
  serve(server: Server, { key }: HeldPort): void {
    const inherited = this.#inherited.take(key)
    const listen = (handle?: Handle) => sockets.handleOf(server.listen(handle))
    if (inherited?.handle) this.#borrow({ server, listen }, inherited, inherited.handle)
  }

  /** Takes no more requests, in a way that the program can't notice, and calls `done` when the last is answered. */
  drain(done: () => void): void {
    // A Unix socket is not kept open, so its connections are accepted to the last, and passed on.
    for (const [handle, { address }] of this.#open) if (typeof address === 'number') sockets.stopAccepting(handle)
    void Promise.all([this.#connections.drain(), this.#workers.drain()]).then(done)
  }

  #borrow(
    { server, listen }: Pick<sockets.ListenCall, 'server' | 'listen'>,
    inherited: Inherited,
    handle: Handle,
  ): void {
    const port = describe(server, inherited.port.key, inherited.port.address)
    const keep = sockets.lend(handle, () => {
      cancel()
      this.#inherited.put(inherited)
    })
    listen(handle)
    const cancel = whenReady(server, handle, () => {
      keep()
      this.#serve(handle, port, this.#attend(server, handle, port), inherited)
    })
  }

  /** The port is held with another host or other options. A program that only tries it must not end that. */
  #listenBeside(call: sockets.ListenCall, key: string): void {
    const standIn = call.listenElsewhere()
    if (!standIn) return
    const cancel = whenReady(call.server, standIn, () => {
      this.#inherited.makeWay(call.address)
      this.#adopt(call, key, call.openAfterAll(standIn), undefined)
    })
    sockets.onClose(standIn, cancel)
  }

  /** Gives the supervisor a copy of a new socket. There is none if the listen has failed. */
  #adopt({ server, address }: sockets.ListenCall, key: string, handle?: Handle, inherited?: Inherited): void {
    const onEnd = () => inherited && this.#inherited.put(inherited)
    if (!handle) return void onEnd()
    const isTcp = typeof address === 'number'
    const port = describe(server, key, isTcp ? Number(sockets.addressOf(handle).port) : resolve(address))
    if (isTcp) this.#send(handle)
    tell({ type: 'port', port })
    const accept = this.#attend(server, handle, port)
    let isServing = false
    const cancel = whenReady(server, handle, () => {
      isServing = true
      this.#serve(handle, port, accept, inherited)
    })
    sockets.onClose(handle, () => {
      cancel()
      if (!isServing) onEnd()
    })
  }

  /** Gives each connection to the server or, once this process is outdated, to the next process. */
  #attend(server: Server, handle: Handle, port: Port): (client: Handle, bytes?: Buffer) => void {
    // A request gets the async context of `listen` from its socket, and an inherited socket doesn't have that.
    const context = new (process.getBuiltinModule('node:async_hooks').AsyncResource)('TCPSERVERWRAP')
    const accept = (client: Handle, bytes?: Buffer) => {
      if (this.#isOutdated()) {
        this.#passOn(port, client, bytes)
        return client.close()
      }
      this.#onConnection()
      let isFollowed = false
      const follow = (socket: Socket) => {
        isFollowed = true
        this.#connections.add(socket, (...given) => this.#passOn(port, ...given), bytes)
      }
      server.once('connection', follow)
      context.runInAsyncScope(giveToServer, undefined, client)
      server.off('connection', follow)
      if (!isFollowed && bytes?.length) this.#workers.keepBytes(client, bytes)
    }
    const giveToServer = sockets.interceptConnections(handle, accept)
    this.#connections.addServer(server)
    this.#open.set(handle, port)
    sockets.onClose(handle, () => {
      this.#open.delete(handle)
      // The port must be free when `close` returns, because the program may only have been trying it.
      ask({ type: 'release', key: port.key })
    })
    return accept
  }

  /** From here on the port is the program's, and so are the connections that have waited for it. */
  #serve(handle: Handle, port: Port, accept: (client: Handle, bytes: Buffer) => void, inherited?: Inherited): void {
    this.#log(['listening', now()])
    const mayServe = ask<boolean>({ type: 'serving', port })
    if (!mayServe && inherited?.handle) sockets.stopAccepting(handle)
    if (!this.hasListened) this.#inherited.releaseUnusedLater()
    this.hasListened = true
    for (const [index, client] of inherited?.clients.entries() ?? []) {
      if (mayServe) accept(client, Buffer.from(inherited?.port.waiting[index] ?? '', 'base64'))
      else client.close()
    }
  }

  #onConnection(): void {
    if (this.#hasConnected) return
    this.#hasConnected = true
    this.#log(['connected'])
    this.firstConnection.tell()
  }

  #passOn({ key }: Port, client: Handle, bytes?: Buffer): undefined {
    this.#send(client)
    tell({ type: 'connection', key, bytes: bytes?.toString('base64') ?? '' })
  }

  /** Returns once the supervisor has its copy, so the message that follows can't overtake it. */
  #send(handle: Handle): void {
    this.#ipc.send(handle)
    hear()
  }
}

function describe(server: Server, key: string, address: Port['address']): Port {
  return { key, address, tls: sockets.tlsOptionsOf(server), isHttp2: 'updateSettings' in server }
}
