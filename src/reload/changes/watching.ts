import { isWithin } from '../../base/paths.js'
import { listFiles } from '../../base/text/terminal-text.js'
import { Chore } from '../../base/timing.js'
import type { Snapshot } from '../../watch/snapshot.js'
import { statOf } from '../../watch/stamp.js'
import { exhaustedLimit, Watcher } from '../../watch/watcher.js'
import type { Log } from '../log.js'

/** The least time between two looks at every file. An event has that long to arrive for a change that one has found. */
const AUDIT_MS = 1000

export interface WatchingOptions {
  readonly polling: boolean | number
  /** False if the user has not called `watch()`. Then it keeps no process alive, and never relies on polling. */
  readonly isAskedFor: boolean
}

/**
 * The watchers of one Reloader. A container's volume or a network drive may accept a watch and give no events. So it
 * now and then looks at every file, and stops relying on the watchers if they have missed a change.
 */
export class Watching {
  readonly options: WatchingOptions
  readonly #log: Log
  readonly #check: () => void
  readonly #snapshots: Snapshot[] = []
  readonly #watchers: Watcher[] = []
  readonly #audit = new Chore(() => this.#inBackground(() => this.#lookForMisses()))
  /** The changes that the last audit has found, and for which no event has come since. */
  readonly #unheard = new Set<string>()
  #nextCheck: NodeJS.Immediate | undefined
  #isReliable = true
  #hasWarned = false
  #isClosed = false

  /** `check` is called when something may have changed. */
  constructor(options: WatchingOptions, log: Log, check: () => void) {
    this.options = options
    this.#log = log
    this.#check = check
    this.#audit.schedule(AUDIT_MS)
  }

  /** If not, each check must look at every file. */
  get isReliable(): boolean {
    return this.#isReliable
  }

  add(snapshot: Snapshot): void {
    this.#snapshots.push(snapshot)
    try {
      const watcher = new Watcher(snapshot, {
        polling: this.options.polling,
        letsProcessEnd: !this.options.isAskedFor,
        onHint: (path) => this.#hear(path),
        onError: (error, directory) => this.#warn(directory, error),
      })
      this.#watchers.push(watcher)
      if (watcher.isPolling && !this.options.isAskedFor) this.#isReliable = false
    } catch (error) {
      this.#isReliable = false
      this.#warn(process.cwd(), error)
    }
  }

  check(): void {
    for (const watcher of this.#watchers) watcher.check()
  }

  startOver(): void {
    for (const watcher of this.#watchers) watcher.startOver()
  }

  async settled(): Promise<void> {
    await Promise.all(this.#watchers.map((watcher) => watcher.settled()))
  }

  async close(): Promise<void> {
    this.#isClosed = true
    this.#audit.cancel()
    clearImmediate(this.#nextCheck)
    await Promise.all(this.#watchers.map((watcher) => watcher.close()))
  }

  #hear(path: string | undefined): void {
    for (const changed of this.#unheard) if (path && isWithin(changed, path)) this.#unheard.delete(changed)
    this.#nextCheck ??= setImmediate(() => {
      this.#nextCheck = undefined
      this.#inBackground(this.#check)
    })
  }

  #lookForMisses(): void {
    if (!this.#isReliable || this.#watchers.some(({ isPolling }) => isPolling)) return
    if (this.#unheard.size > 0) {
      this.#isReliable = false
      this.#log.warn(
        `the system gave no event for ${listFiles([...this.#unheard])}, so each unit of work now checks every file\n` +
          '  If that is too slow, call reloader.watch({ polling: true })',
      )
      this.#unheard.clear()
      return
    }
    this.#check()
    const started = performance.now()
    // The edit of a linked file gives no event, and every check looks at those anyway.
    const note = (path: string) => statOf(path, false)?.isSymbolicLink() || this.#unheard.add(path)
    for (const snapshot of this.#snapshots) snapshot.checkAll(note)
    // The next audit waits a hundred times as long as this one took, so they cost 1% of a core.
    this.#audit.schedule(Math.max(AUDIT_MS, this.#unheard.size > 0 ? 0 : 100 * (performance.now() - started)))
  }

  #inBackground(work: () => void): void {
    try {
      if (!this.#isClosed) work()
    } catch (error) {
      this.#log.warn("can't check for changes", error)
    }
  }

  #warn(directory: string, error: unknown): void {
    if (this.#hasWarned) return
    this.#hasWarned = true
    const limit = exhaustedLimit(error)
    const remedy = `${limit ? `Raise ${limit} with sysctl, or try` : 'Try'} watch({ polling: true })`
    this.#log.warn(`can't watch ${directory}, so each unit of work checks it. ${remedy}`, error)
  }
}
