// The supervisor keeps a copy of each listening socket and never accepts on it. So between two processes the port
// stays open, and connections wait in the kernel. This file gives the program that socket when it listens again.
import type { AddressInfo, Server, Socket } from 'node:net'
import type { HiddenChannel } from '../../node/ipc-channel.js'
import * as sockets from '../../node/sockets.js'
import type { HeldPort } from '../protocol.js'
import { ask, hear, tell } from './channel.js'
import { Connections } from './connections.js'

type Handle = sockets.Handle

interface Inherited {
  readonly port: HeldPort
  readonly handle: Handle
  /** The connections of `port.waiting`. */
  readonly clients: readonly Handle[]
}

/** An inherited port is kept at least this long after the program has first listened, as it may have several. */
const NEXT_LISTEN_MS = 2000
/** It is kept this long if the program listens nowhere, as that may be a slow boot. */
const SLOW_BOOT_MS = 60_000

export class Listening {
  hasListened = false
  readonly #ipc: HiddenChannel
  readonly #isOutdated: () => boolean
  readonly #connections: Connections
  /** By key, the ports of the process before this one that the program has not listened on yet. */
  readonly #inherited = new Map<string, Inherited>()
  #inheritedAt = 0
  readonly #servers = new Set<Server>()

  constructor(ipc: HiddenChannel, isOutdated: () => boolean) {
    this.#ipc = ipc
    this.#isOutdated = isOutdated
    this.#connections = new Connections(isOutdated)
    // Port 0 means any free port. Those are told apart by their order, so each server keeps its number.
    const counts = new Map<string, number>()
    sockets.interceptListen((server, address, port, listen) => {
      if (!port) counts.set(address, (counts.get(address) ?? 0) + 1)
      this.#listen(server, address + (counts.get(address) ?? ''), port, listen)
    })
  }

  /** Takes over the ports that the supervisor has held. */
  async inherit(ports: readonly HeldPort[]): Promise<void> {
    const handles = await this.#ipc.receive()
    this.#inheritedAt = performance.now()
    for (const port of ports) {
      const [handle, ...clients] = handles.splice(0, 1 + port.waiting.length)
      if (handle) this.#inherited.set(port.key, { port, handle, clients })
      setTimeout(() => this.#release(port.key), Math.max(SLOW_BOOT_MS, port.holdMs)).unref()
    }
  }

  /** Has a server of Typewerk's own answer on an inherited port. */
  serve(server: Server, { key, number }: HeldPort): void {
    this.#listen(server, key, number, (handle) => server.listen(handle))
  }

  /** Takes no more requests, in a way that the program can't notice, and calls `done` when the last is answered. */
  drain(done: () => void): void {
    for (const server of this.#servers) sockets.stopAccepting(server)
    this.#connections.drain(done)
  }

  #listen(server: Server, key: string, number: number, listen: (inherited?: Handle) => void): void {
    const inherited = this.#inherited.get(key)
    this.#inherited.delete(key)
    // A save may have changed the host or the options, and the old socket would then be in the way.
    for (const { port } of this.#inherited.values()) if (!inherited && port.number === number) this.#release(port.key)
    listen(inherited?.handle)
    const handle = sockets.handleOf(server)
    if (!handle) {
      if (inherited) ask({ type: 'release', key })
      return
    }
    if (!inherited) this.#send(handle)
    const address = server.address() as AddressInfo
    const port = { key, number: address.port, tls: sockets.tlsOptionsOf(server) }
    const takesWaiting = ask<boolean>({ type: 'port', port, isInherited: inherited !== undefined })
    if (!takesWaiting) for (const client of inherited?.clients ?? []) client.close()
    this.#attend(server, handle, key, takesWaiting ? inherited : undefined)
    if (!this.hasListened) this.#releaseUnusedLater()
    this.hasListened = true
  }

  /** Gives each connection to the server or, once this process is outdated, to the next process. */
  #attend(server: Server, handle: Handle, key: string, inherited: Inherited | undefined): void {
    const passOn = (client: Handle, bytes?: Buffer) => {
      this.#send(client)
      tell({ type: 'connection', key, bytes: bytes?.toString('base64') ?? '' })
    }
    const accept = (client: Handle, bytes?: Buffer) => {
      if (this.#isOutdated()) {
        passOn(client, bytes)
        return client.close()
      }
      const follow = (socket: Socket) => {
        this.#connections.add(socket, passOn)
        if (bytes?.length) socket.push(bytes)
      }
      server.once('connection', follow)
      giveToServer(client)
      server.off('connection', follow)
    }
    const giveToServer = sockets.interceptConnections(handle, accept)
    this.#servers.add(server)
    sockets.onClose(handle, () => {
      this.#servers.delete(server)
      // The port must be free when `close` returns, because the program may only have been trying it.
      ask({ type: 'release', key })
    })
    // Not at once: the program hears that it listens before it gets a connection.
    for (const [index, client] of inherited?.clients.entries() ?? [])
      setImmediate(accept, client, Buffer.from(inherited?.port.waiting[index] ?? '', 'base64'))
  }

  /** Returns once the supervisor has its copy, so the message that follows can't overtake it. */
  #send(handle: Handle): void {
    this.#ipc.send(handle)
    hear()
  }

  /** A save may have removed a server. Its port must not stay open with nobody to answer. */
  #releaseUnusedLater(): void {
    for (const { port } of this.#inherited.values()) {
      const remainingMs = this.#inheritedAt + port.holdMs - performance.now()
      setTimeout(() => this.#release(port.key), Math.max(NEXT_LISTEN_MS, remainingMs)).unref()
    }
  }

  #release(key: string): void {
    const inherited = this.#inherited.get(key)
    if (!inherited) return
    this.#inherited.delete(key)
    for (const handle of [inherited.handle, ...inherited.clients]) handle.close()
    ask({ type: 'release', key })
  }
}
