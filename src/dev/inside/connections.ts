// Lets an outdated process end without cutting a request. Requests under way are finished, each idle HTTP/1 connection
// goes to the next process, and what would never end, such as an event stream or a WebSocket, is closed.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { ServerHttp2Session, ServerHttp2Stream } from 'node:http2'
import type { Server, Socket } from 'node:net'
import { isEventStream } from '../../node/sent-headers.js'
import { speaksHttp1 } from '../../node/sockets.js'
import { Http1Connection, type OutdatedCheck, type PassOn } from './http1-connection.js'

/** A response this old is a stream or a long poll, and would outlast any wait. */
const ENDLESS_MS = 5000
const RECHECK_MS = 5
/** After its requests, the program has this long to end its other connections in its own way. */
const GOODBYE_MS = 50
/** The code by which HTTP/2 tells a client that it can safely send a request again. */
const REFUSED_STREAM = 7

// Taken before the program fakes them.
const { setImmediate, setTimeout } = globalThis

export class Connections {
  readonly #isOutdated: OutdatedCheck
  readonly #sockets = new Set<Socket>()
  readonly #http1 = new Map<Socket, Http1Connection>()
  readonly #http2Servers = new WeakSet<Server>()
  readonly #sessions = new Set<ServerHttp2Session>()
  /** The open responses of all HTTP servers, each with the time when it was begun. */
  readonly #responses = new Map<ServerResponse | ServerHttp2Stream, number>()
  #isDraining = false

  constructor(isOutdated: OutdatedCheck) {
    this.#isOutdated = isOutdated
    process.getBuiltinModule('node:diagnostics_channel').subscribe('http.server.request.start', (message) => {
      const { request, response } = message as { request: IncomingMessage; response: ServerResponse }
      const connection = this.#http1.get(request.socket) ?? this.#addSecure(request.socket)
      connection?.onRequest(request)
      this.#follow(response, () => connection && connection.openResponses--)
    })
  }

  /** Must be called before the server gets its first connection. */
  addServer(server: Server): void {
    if (!('updateSettings' in server) || this.#http2Servers.has(server)) return
    this.#http2Servers.add(server.prependListener('session', (session) => this.#addSession(session)))
  }

  /** For a socket that a server has just accepted. `earlier` is what the process before this one has read of it. */
  add(socket: Socket, passOn: PassOn, earlier?: Buffer | Promise<Buffer>): void {
    this.#sockets.add(socket)
    socket.once('close', () => this.#sockets.delete(socket))
    if (!speaksHttp1(socket)) return
    const connection = this.#addHttp1(socket, passOn)
    if (earlier) connection.replay(earlier)
  }

  /** Resolves once no request is under way. */
  async drain(): Promise<void> {
    this.#isDraining = true
    // Not at once: the caller may be in the middle of handing a request to the parser.
    await new Promise((resolve) => setImmediate(resolve))
    for (const session of this.#sessions) if (!session.destroyed) session.goaway()
    for (this.#moveIdle(); this.#isBusy(); this.#moveIdle()) await new Promise((done) => setTimeout(done, RECHECK_MS))
    // A program that closes its server at SIGTERM would wait for these until it is killed.
    setTimeout(() => {
      for (const each of [...this.#sessions, ...this.#sockets]) each.destroy()
    }, GOODBYE_MS).unref()
  }

  #addHttp1(socket: Socket, passOn: PassOn): Http1Connection {
    const connection = new Http1Connection(socket, this.#isOutdated, passOn)
    this.#http1.set(socket, connection)
    socket.once('close', () => this.#http1.delete(socket))
    return connection
  }

  /**
   * A connection under TLS can't move, so it is closed instead, and a browser sends its request again. That holds from
   * its second request on. The first was begun with the connection, and so before the save.
   */
  #addSecure(socket: Socket): Http1Connection | undefined {
    return 'encrypted' in socket && speaksHttp1(socket) ? this.#addHttp1(socket, () => undefined) : undefined
  }

  /** A connection of HTTP/2 can't move. So an outdated process refuses its new requests, and a client sends them again. */
  #addSession(session: ServerHttp2Session): void {
    const { emit } = session as NodeJS.EventEmitter
    this.#sessions.add(session.once('close', () => this.#sessions.delete(session)))
    session.emit = (event: string, ...args: unknown[]) => {
      if (event !== 'stream') return emit.call(session, event, ...args)
      const stream = args[0] as ServerHttp2Stream
      if (this.#isDraining || this.#isOutdated() === true) {
        stream.on('error', () => {}).close(REFUSED_STREAM)
        return true
      }
      this.#follow(stream)
      return emit.call(session, event, ...args)
    }
  }

  #follow(response: ServerResponse | ServerHttp2Stream, onClose?: () => void): void {
    this.#responses.set(response, performance.now())
    response.once('close', () => this.#responses.delete(response) && onClose?.())
  }

  #moveIdle(): void {
    for (const [socket, connection] of this.#http1) {
      if (!connection.isIdle) continue
      this.#http1.delete(socket)
      connection.move()
    }
  }

  #isBusy(): boolean {
    const now = performance.now()
    if ([...this.#http1.values()].some(({ isArriving }) => isArriving)) return true
    return [...this.#responses].some(([response, at]) => now - at < ENDLESS_MS && !isStream(response))
  }
}

function isStream(response: ServerResponse | ServerHttp2Stream): boolean {
  if (!('sentHeaders' in response)) return isEventStream(response)
  return Object.values(response.sentHeaders ?? {}).some((value) => String(value).startsWith('text/event-stream'))
}
