import { settlesWithin } from '../../base/timing.js'
import type { Handle, Order, Parcel, Request, TraceEvent } from '../protocol.js'
import type { Child } from './child.js'
import type { Ports } from './ports.js'

/** How long requests that are under way may take, and then how long the program may take to clean up. */
const DRAIN_MS = 2000
export const GRACE_MS = 5000
/** A process that doesn't say in this time whether it reloads a change is stuck. */
const ANSWER_MS = 3000

export interface RunListener {
  /** Finds every change that the system has told of by now. */
  look(): void
  listening(isFirstPort: boolean): void
  /** It can't take a change in, or is a spare that has turned out unfit. */
  outdated(): void
}

/** A process from the moment it is told to run. */
export class Run {
  readonly child: Child
  readonly trace: TraceEvent[] = []
  isStopping = false
  hasListened = false
  /** The changes that it has not said it reloads. */
  readonly changed = new Set<string>()
  readonly #ports: Ports
  readonly #listener: RunListener
  readonly #isProgram: boolean
  readonly #startedAt = performance.now()
  #told: readonly string[] = []
  #isDrained = false
  #answerTimer: NodeJS.Timeout | undefined
  /** A release can overtake the port itself, which comes by another channel. */
  #unreleased: string | undefined
  /** For each connection that is on its way here, what has been read from it. */
  readonly #bytes: string[] = []

  constructor(child: Child, order: Order, ports: Ports, listener: RunListener) {
    this.child = child
    this.#ports = ports
    this.#listener = listener
    this.#isProgram = order.type === 'run'
    child.on('request', (request) => this.#answer(request)).on('parcel', (parcel, handle) => this.#take(parcel, handle))
    child.say(order)
    for (const [parcel, handle] of ports.parcels()) child.send(parcel, handle)
  }

  /** Lets a Reloader take the changes. If none does, the listener hears that the process is outdated. */
  offer(files: readonly string[]): void {
    for (const file of files) this.changed.add(file)
    if (this.isStopping) return
    if (this.child.hasEnded || !this.child.journal.hasReloader) this.#listener.outdated()
    else {
      this.child.ring()
      this.#answerTimer ??= setTimeout(() => this.#listener.outdated(), ANSWER_MS)
    }
  }

  /** Lets it answer its requests, and then ends it. Gives false if it had to be killed. */
  async stop(signal?: NodeJS.Signals): Promise<boolean> {
    const { child } = this
    this.isStopping = true
    clearTimeout(this.#answerTimer)
    if (!signal && this.hasListened && !this.#isDrained && !child.hasEnded) {
      child.ring()
      await child.next(['drained'], DRAIN_MS)
    }
    // A terminal would have interrupted its children too.
    child.signal(signal ?? 'SIGTERM', signal === 'SIGINT' ? 'group' : 'process')
    const hasEnded = await settlesWithin(child.ended, GRACE_MS)
    await child.dispose()
    return hasEnded
  }

  #answer(request: Request): void {
    if (request.type === 'news') setImmediate(() => this.#tellNews())
    else if (request.type === 'release') this.#release(request.key)
    else if (request.type === 'bytes') {
      this.#bytes.push(request.bytes)
      this.child.say(null)
    } else if (request.type === 'drained') this.#isDrained = true
    else if (request.type === 'leaving' || request.type === 'unfit') this.#listener.outdated()
    else if (request.type === 'reloads') {
      for (const file of this.#told) this.changed.delete(file)
      clearTimeout(this.#answerTimer)
      this.#answerTimer = undefined
    }
  }

  /** By now the event loop has polled, so the watcher has heard of each save that came before the question. */
  #tellNews(): void {
    this.#listener.look()
    this.#told = [...this.changed]
    this.child.say({ mustLeave: this.isStopping, changed: this.#told })
  }

  #release(key: string): void {
    if (!this.#ports.has(key) && this.#unreleased !== key) {
      this.#unreleased = key
      setTimeout(() => this.#unreleased === key && this.#release(key), 500).unref()
      return
    }
    this.#unreleased = undefined
    // A server that closes because it was told to stop has not given its port up.
    if (!this.isStopping) this.#ports.release(key)
    this.child.say(null)
  }

  #take(parcel: Parcel, handle: Handle | undefined): void {
    if (parcel.type === 'trace') this.trace.push(...parcel.events)
    const bytes = parcel.type === 'connection' && this.#bytes.shift()
    if (parcel.type === 'connection' && handle) this.#ports.park(parcel.key, handle, bytes || '')
    if (parcel.type !== 'port') return
    this.#ports.claim(parcel, handle, this.#isProgram ? performance.now() - this.#startedAt : undefined)
    const isFirstPort = !this.hasListened
    this.hasListened = true
    if (this.#unreleased === parcel.key) this.#release(parcel.key)
    this.#listener.listening(isFirstPort)
  }
}
