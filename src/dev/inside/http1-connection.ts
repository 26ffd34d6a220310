import type { IncomingMessage } from 'node:http'
import type { Socket } from 'node:net'
import * as sockets from '../../node/sockets.js'

/** Sends a connection to the next process, with what has been read of its next request. */
export type PassOn = (handle: sockets.Handle, bytes: Buffer) => Promise<void> | undefined
/** A worker of a cluster has to ask its primary, and so gives a promise. */
export type OutdatedCheck = () => boolean | Promise<boolean>

/** An HTTP/1 connection. Between two requests it has no state in this process, so it can move to the next one. */
export class Http1Connection {
  openResponses = 0
  readonly #socket: Socket
  readonly #passOn: PassOn
  /** The request that the parser has last met. It is `head` until its headers are complete. */
  #last: IncomingMessage | 'head' | undefined
  /** The input that the server has not been shown. `null` is its end. */
  #withheld: Array<Buffer | null> | undefined
  /** Whether it waits for the primary of a cluster. */
  #isAsking = false
  #isChecked = false

  constructor(socket: Socket, isOutdated: OutdatedCheck, passOn: PassOn) {
    this.#socket = socket
    this.#passOn = passOn
    sockets.onRequestBegin(socket, () => (this.#last = 'head'))
    sockets.interceptInput(socket, (chunk) => this.#withholds(chunk, isOutdated))
  }

  /** Whether a request has begun to arrive, and the program has not been given it yet. */
  get isArriving(): boolean {
    return sockets.speaksHttp1(this.#socket) && (this.#isAsking || this.#last === 'head')
  }

  get isIdle(): boolean {
    return sockets.speaksHttp1(this.#socket) && !this.#isAsking && this.openResponses === 0 && this.#isBetweenRequests
  }

  get #isBetweenRequests(): boolean {
    return this.#last !== 'head' && (this.#last?.complete ?? true)
  }

  /** Gives the server what the process before this one has read, ahead of all other input. */
  replay(earlier: Buffer | Promise<Buffer>): void {
    if (earlier instanceof Promise) this.#waitFor(earlier, (bytes) => this.#release(bytes))
    else this.#release(earlier)
  }

  onRequest(request: IncomingMessage): void {
    this.#last = request
    this.openResponses++
  }

  move(): void {
    const handle = sockets.handleOf(this.#socket)
    if (!handle || this.#socket.writableEnded) return
    sockets.stopReading(handle)
    const sent = this.#passOn(handle, Buffer.concat(this.#withheld?.filter((chunk) => chunk !== null) ?? []))
    if (sent) void sent.then(() => this.#socket.destroy())
    else this.#socket.destroy()
  }

  /** An outdated process must not see a new request, even one that is sent while the last is still being answered. */
  #withholds(chunk: Buffer | null, isOutdated: OutdatedCheck): boolean {
    if (!this.#withheld) {
      const beginsRequest = chunk !== null && this.#isBetweenRequests && sockets.speaksHttp1(this.#socket)
      const answer = beginsRequest && !this.#isChecked && isOutdated()
      if (answer === false) return false
      this.#withheld = []
      if (answer !== true) this.#waitFor(answer, (isSo) => isSo || this.#releaseChecked())
    }
    this.#withheld?.push(chunk)
    return true
  }

  #waitFor<T>(answer: Promise<T>, then: (value: T) => void): void {
    this.#withheld ??= []
    this.#isAsking = true
    void answer.then((value) => {
      this.#isAsking = false
      then(value)
    })
  }

  #releaseChecked(): void {
    this.#isChecked = true
    this.#release()
    this.#isChecked = false
  }

  #release(first?: Buffer): void {
    const chunks = [...(first?.length ? [first] : []), ...(this.#withheld ?? [])]
    this.#withheld = undefined
    for (const chunk of chunks) this.#socket.push(chunk)
  }
}
