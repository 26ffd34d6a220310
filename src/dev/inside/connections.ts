// Lets an outdated process end without cutting a request. Requests under way are finished, and each idle HTTP/1
// connection goes to the next process, with whatever has been read of its next request.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { type Handle, handleOf, interceptInput, isEventStream, speaksHttp1, stopReading } from '../../node/sockets.js'

interface Connection {
  /** Sends it to the next process. */
  passOn(handle: Handle, bytes?: Buffer): void
  /** Whether the next byte begins a request. */
  isIdle: boolean
  openResponses: number
}

/** A response this old is a stream or a long poll, and would outlast any wait. */
const ENDLESS_MS = 5000

export class Connections {
  readonly #isOutdated: () => boolean
  readonly #movable = new Map<Socket, Connection>()
  /** The open responses of all HTTP servers, each with the time when it was begun. */
  readonly #responses = new Map<ServerResponse, number>()
  #onProgress: (() => void) | undefined

  constructor(isOutdated: () => boolean) {
    this.#isOutdated = isOutdated
    process.getBuiltinModule('node:diagnostics_channel').subscribe('http.server.request.start', (message) => {
      const { request, response } = message as { request: IncomingMessage; response: ServerResponse }
      this.#follow(request, response)
    })
  }

  /** For a socket that a server has just accepted. Only plain HTTP/1 has no state that would stay behind. */
  add(socket: Socket, passOn: Connection['passOn']): void {
    if (!speaksHttp1(socket)) return
    const connection = { passOn, isIdle: true, openResponses: 0 }
    this.#movable.set(socket, connection)
    socket.once('close', () => this.#movable.delete(socket) && this.#onProgress?.())
    interceptInput(socket, (chunk) => {
      const beginsRequest = chunk !== null && connection.isIdle
      connection.isIdle = false
      if (!beginsRequest || !this.#isOutdated()) return false
      this.#move(socket, connection, chunk)
      return true
    })
  }

  /** Calls `done` once no request is under way. */
  drain(done: () => void): void {
    this.#onProgress = () => {
      for (const [socket, connection] of this.#movable) if (connection.isIdle) this.#move(socket, connection)
      if (this.#isBusy()) return
      this.#onProgress = undefined
      done()
    }
    // Not at once: the caller may be in the middle of handing a request to the parser.
    setImmediate(() => this.#onProgress?.())
  }

  #isBusy(): boolean {
    const now = performance.now()
    const isArriving = [...this.#movable].some(([socket, { openResponses }]) => !openResponses && speaksHttp1(socket))
    return (
      isArriving || [...this.#responses].some(([response, at]) => now - at < ENDLESS_MS && !isEventStream(response))
    )
  }

  #follow(request: IncomingMessage, response: ServerResponse): void {
    const connection = this.#movable.get(request.socket)
    this.#responses.set(response, performance.now())
    if (connection) connection.openResponses++
    const update = () => {
      if (connection) connection.isIdle = connection.openResponses === 0 && request.complete
      this.#onProgress?.()
    }
    response.once('close', () => {
      this.#responses.delete(response)
      if (connection) connection.openResponses--
      if (!request.complete) request.once('end', update)
      update()
    })
  }

  #move(socket: Socket, connection: Connection, bytes?: Buffer): void {
    const handle = handleOf(socket)
    this.#movable.delete(socket)
    if (!handle || socket.writableEnded) return
    stopReading(handle)
    connection.passOn(handle, bytes)
    socket.destroy()
  }
}
