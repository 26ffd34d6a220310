import { fs } from '../../base/builtins.js'
import type { Explanation } from '../../base/text/explanation.js'
import { afterPoll, settlesWithin } from '../../base/timing.js'
import { identityOf, statOf } from '../../watch/stamp.js'
import type { LoadEvent } from '../protocol.js'
import type { Child } from './child.js'
import type { Ports } from './ports.js'

/** How long requests that are under way may take, and then how long the program may take to clean up. */
const DRAIN_MS = 2000
export const GRACE_MS = 5000
/** A process that doesn't say in this time whether it reloads a change is stuck. */
const ANSWER_MS = 3000
const SETTLING_MS = 2

export interface RunListener {
  /** Whether it polls to find changes. */
  isPolling(): boolean
  /** Must find every change that the system has told of by now. */
  checkFiles(): void
  /** Whether a file is in the middle of a save, so that it is too early to answer. */
  isSettling(): boolean
  /** Whether the program has read the file only as data. */
  isData(file: string): boolean
  /** The process can't reload a change, or is a spare that has turned out unusable. */
  outdated(): void
}

/** A process from the moment that it is told to start: the program or, with `crash`, the error page. */
export class Run {
  readonly child: Child
  /** How it has loaded its packages. Only a process that could have been a spare tells. */
  readonly loadEvents: LoadEvent[] = []
  /** The changed files that it has not promised to reload. */
  readonly changed = new Set<string>()
  isStopping = false
  hasListened = false
  readonly #listener: RunListener
  /** The changed files of the last status. */
  #told: readonly string[] = []
  #hasBooted = false
  #isDrained = false
  /** The files of its Unix sockets, each with its identity. */
  readonly #socketFiles = new Map<string, string>()
  #answerTimer: NodeJS.Timeout | undefined

  constructor(child: Child, ports: Ports, listener: RunListener, crash?: Explanation) {
    this.child = child
    this.#listener = listener
    const startedAt = performance.now()
    // Not at once: the event loop must poll first, so that the watcher hears of each save that came before the question.
    child.on('status', () => void afterPoll().then(() => this.#tellStatus()))
    child.on('outdated', listener.outdated).on('unusable', listener.outdated)
    child.on('loaded', ({ event }) => this.loadEvents.push(event))
    child.on('drained', () => (this.#isDrained = true))
    child.on('reloads', () => {
      for (const file of this.#told) this.changed.delete(file)
      clearTimeout(this.#answerTimer)
      this.#answerTimer = undefined
    })
    child.on('port', ({ port }) => {
      const { address } = port
      if (typeof address === 'string') this.#socketFiles.set(address, identityOf(address))
      ports.add(port, typeof address === 'number' ? child.takeHandle() : undefined)
      this.hasListened = true
    })
    child.on('serving', ({ port }) => {
      this.hasListened = true
      // A process that has been told to stop could end with the waiting connections unanswered.
      if (!this.isStopping) ports.leaveToProcess(port, crash ? undefined : performance.now() - startedAt)
      child.say(!this.isStopping)
    })
    child.on('connection', ({ key, bytes }) => ports.keepConnection(key, child.takeHandle(), bytes))
    child.on('release', ({ key }) => {
      // If the server closes because we are stopping the process, the next one still needs the port.
      if (!this.isStopping) ports.release(key)
      child.say(null)
    })
    const next = ports.forNextProcess()
    child.say({ type: 'start', ports: next.ports, crash, isPolling: listener.isPolling() })
    child.sendHandles(next.handles)
  }

  /** Lets a Reloader take the changes. If none does, the listener hears that the process is outdated. */
  offer(files: readonly string[]): void {
    for (const file of files) this.changed.add(file)
    if (this.isStopping) return
    if (this.child.hasEnded || !this.child.activity.did.reloader) this.#listener.outdated()
    else {
      this.child.wake()
      this.#answerTimer ??= setTimeout(this.#listener.outdated, ANSWER_MS)
    }
  }

  /** Tells it that it need not record its loads any longer. */
  markBooted(): void {
    if (this.#hasBooted || this.isStopping) return
    this.#hasBooted = true
    this.child.wake()
  }

  /** Ends it by the signal. Without one, it first answers its requests. Gives false if it had to be killed. */
  async stop(signal?: NodeJS.Signals): Promise<boolean> {
    const { child } = this
    this.isStopping = true
    clearTimeout(this.#answerTimer)
    if (!signal && this.hasListened && !this.#isDrained && !child.hasEnded) {
      child.wake()
      await child.waitFor('drained', DRAIN_MS)
    }
    // Ctrl-C in a terminal would have reached its children too.
    child.signal(signal ?? 'SIGTERM', signal === 'SIGINT' ? 'group' : 'process')
    const hasEnded = await settlesWithin(child.ended, GRACE_MS)
    await child.dispose()
    // A process that a signal has ended leaves them behind, and the next one could not listen there.
    for (const [path, identity] of this.#socketFiles)
      if (statOf(path, false)?.isSocket() && identityOf(path) === identity) fs.rmSync(path, { force: true })
    return hasEnded
  }

  #tellStatus(): void {
    this.#listener.checkFiles()
    if (this.#listener.isSettling() && !this.isStopping) {
      setTimeout(() => this.#tellStatus(), SETTLING_MS)
      return
    }
    this.#told = [...this.changed]
    const data = this.#told.filter(this.#listener.isData)
    this.child.say({ mustStop: this.isStopping, hasBooted: this.#hasBooted, changed: this.#told, data })
  }
}
