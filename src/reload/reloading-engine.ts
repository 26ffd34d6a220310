import { throwCollected } from '../autoload/loader/callbacks.js'
import type { LoaderCore } from '../autoload/loader/core.js'
import type { Report } from '../autoload/unloading/staging.js'
import type { ChangeDetector } from './changes/change-detector.js'
import { loadWhatLoads } from './load-ahead.js'
import type { Log } from './log.js'
import type { Settings } from './options.js'
import { Preparation } from './preparation.js'
import { type ReloadSteps, replaceCode, replaceCodeIfSound } from './replace-code.js'
import { Abandoned, CLOSING_MS, Patience } from './time-limits.js'
import type { Drain, Upkeep } from './units/interlock.js'
import { Unloading } from './unloading.js'

/** Beyond this many saved files, a mistake shows when its file is needed. */
const MOST_CHECKED = 20

export interface CycleListener {
  /** New code is about to be loaded. */
  reloading(): void
  /** New code is in use. */
  reloaded(): void
  /** Code has failed to load or to prepare. */
  failed(error: unknown): void
  /** Something that was overdue has finished. */
  caughtUp(): void
}

/** What a Reloader does between units of work: unload, reload, prepare. */
export class ReloadCycle implements Upkeep {
  readonly preparation: Preparation
  readonly unloading: Unloading
  booted = false
  /** Goes up whenever work that has failed may succeed. */
  revision = 0
  /** Whether a reload that has chosen its files is under way. */
  isReloading = false
  readonly #cores: readonly LoaderCore[]
  /** There is none with reloading off. */
  readonly #changes: ChangeDetector | undefined
  readonly #settings: Settings
  readonly #log: Log
  readonly #listener: CycleListener
  readonly #patience: Patience
  #failure: { readonly error: unknown } | undefined
  /** Whether the last reload has left a file behind. */
  #isIncomplete = false
  #lastCheck = Date.now()
  /** Whether the cooldown allowed the latest `isDue` to look for changes. */
  #checked = false
  #closedAt: number | undefined
  #drainedAt = 0

  constructor(
    cores: readonly LoaderCore[],
    changes: ChangeDetector | undefined,
    settings: Settings,
    log: Log,
    listener: CycleListener,
  ) {
    this.#cores = cores
    this.#changes = changes
    this.#settings = settings
    this.#log = log
    this.#listener = listener
    const mustStop = () => this.#closedAt !== undefined && performance.now() - this.#closedAt > CLOSING_MS
    this.#patience = new Patience({ hasSave: () => this.#hasChanges() && changes?.changed === true, mustStop }, log)
    this.preparation = new Preparation(changes?.callbacks ?? new Set(), this.#patience, this.#caughtUp)
    this.unloading = new Unloading(settings, this.#patience, log, () => this.preparation.reset())
  }

  get idle(): boolean {
    return !this.#changes && !this.preparation.isDue
  }

  get isClosed(): boolean {
    return this.#closedAt !== undefined
  }

  get failure(): { readonly error: unknown } | undefined {
    return this.#failure ?? this.preparation.stalled
  }

  close(): void {
    this.#closedAt ??= performance.now()
    this.unloading.controller.abort()
  }

  reopen(): void {
    this.#closedAt = undefined
  }

  isDue(): boolean {
    return !this.isClosed && (this.#hasChanges() || this.#needsPreparing)
  }

  async catchUp(drain: Drain): Promise<void> {
    const errors: unknown[] = []
    for (let isDone = false; !isDone && !this.isClosed; ) {
      try {
        this.#isIncomplete = false
        await this.#takeInChanges(drain, errors)
        if (this.#isIncomplete && this.#changes?.changed) continue
        await this.#prepare(errors)
        isDone = true
      } catch (error) {
        if (!(error instanceof Abandoned)) throw error
      }
    }
    if (this.#settings.onError === 'throw') throwCollected(errors)
    for (const error of errors) this.#log.warn('a hook threw during the reload', error)
  }

  /** For `reloader.reload()`, whose caller hears of every error. */
  async reloadNow(changes: ChangeDetector, only: readonly string[] | undefined, drain: Drain): Promise<void> {
    const errors: unknown[] = []
    this.#endStreams()
    const isBusy = await drain()
    this.#drainedAt = performance.now()
    await changes.settle(isBusy)
    try {
      // After a failure there is no sound state that a part could be replaced in.
      await this.#reload(changes, this.#failure ? undefined : only, errors, (error) => errors.push(error))
      await this.#prepare(errors)
    } catch (error) {
      if (!(error instanceof Abandoned)) throw error
      await this.catchUp(drain)
      if (this.failure) throw this.failure.error
    }
    throwCollected([...new Set(errors)])
  }

  get #keeps(): boolean {
    return this.#settings.onError === 'keep'
  }

  get #needsPreparing(): boolean {
    return !this.failure && (!this.booted || this.preparation.isDue)
  }

  #hasChanges(): boolean {
    const changes = this.#changes
    const { cooldown } = this.#settings
    this.#checked = changes !== undefined && (cooldown === 0 || Math.abs(Date.now() - this.#lastCheck) >= cooldown)
    if (!changes || !this.#checked) return false
    if (cooldown > 0) this.#lastCheck = Date.now()
    changes.check()
    return changes.hasNews
  }

  async #takeInChanges(drain: Drain, errors: unknown[]): Promise<void> {
    const changes = this.#checked ? this.#changes : undefined
    if (changes?.hasNews && !changes.changed) await changes.settle(false)
    // What no loaded code has read can change under running work: it stood on disk with all that has been read.
    if (changes?.changed || this.#needsPreparing) {
      if (changes?.changed) this.#endStreams()
      const isBusy = await drain()
      this.#drainedAt = performance.now()
      if (changes?.hasNews || isBusy || changes?.isWatching) await changes?.settle(isBusy)
    }
    if (!changes?.hasNews || this.isClosed) return
    if (!changes.changed) return this.#takeInUnread(changes)
    const partial = this.#settings.scope === 'changed' && !changes.everything
    const preloadFailed = (error: unknown) => this.#log.loadError(error)
    await this.#reload(changes, partial ? [...changes.dirty] : undefined, errors, preloadFailed).catch((error) => {
      if (error instanceof Abandoned) throw error
      if (this.#keeps) this.#log.warn('the reload failed, so the old code stays in use', error)
      else if (this.#settings.onError === 'show') this.#log.warn('the reload failed', error)
    })
  }

  #takeInUnread(changes: ChangeDetector): void {
    changes.take([])
    // The saves of a failed trial stay out.
    if (changes.dirty.size === 0 && !changes.everything) changes.held.publish()
    this.revision++
  }

  /** Streams that listen to the signal end now, and so don't hold up the drain. With 'keep' they may yet be kept. */
  #endStreams(): void {
    if (!this.#keeps) this.unloading.controller.abort()
  }

  async #reload(
    changes: ChangeDetector,
    only: readonly string[] | undefined,
    errors: unknown[],
    preloadFailed: Report,
  ): Promise<void> {
    const causes = [...changes.causes]
    const faults = this.#keeps ? [] : causes.slice(0, MOST_CHECKED).flatMap((file) => changes.faultOf(file) ?? [])
    const putBack = changes.take(only)
    changes.causes.clear()
    changes.installs.forget()
    this.#patience.renew()
    this.#log.forgetErrors()
    this.#listener.reloading()
    this.isReloading = true
    try {
      const steps = this.#steps(changes, errors, preloadFailed)
      await this.unloading.around(steps.report, this.isClosed, (hooks) =>
        (this.#keeps ? replaceCodeIfSound : replaceCode)(this.#cores, only, { ...steps, ...hooks }),
      )
    } catch (error) {
      putBack()
      if (error instanceof Abandoned) throw error
      if (!this.#keeps) this.#failure = { error }
      this.#listener.failed(error)
      throw error
    } finally {
      this.isReloading = false
      this.revision++
    }
    this.#failure = undefined
    this.#log.reloaded(causes, only, performance.now() - this.#drainedAt)
    for (const fault of faults) this.#log.loadError(fault)
    this.#listener.reloaded()
  }

  #steps(changes: ChangeDetector, errors: unknown[], preloadFailed: Report): ReloadSteps {
    return {
      patience: this.#patience,
      report: (error) => void errors.push(error),
      preloadFailed: (error) => {
        preloadFailed(error)
        this.#listener.failed(error)
      },
      caughtUp: () => {
        // A trial that was overdue is made again, now that it is known to end.
        changes.touched()
        this.#caughtUp()
      },
      loadedMeanwhile: (file) => {
        this.#isIncomplete = true
        changes.outdated([file])
      },
    }
  }

  /** A hook that throws fails the waiting units, and is tried again for the next. With 'keep', work must go on. */
  async #prepare(errors: unknown[]): Promise<void> {
    if (!this.#needsPreparing && !this.unloading.isTornDown) return
    // A reload that was under way at `close` has a signal yet to abort, which stops what its hooks start.
    const isOver = () => this.isClosed && this.unloading.controller.signal.aborted
    if (this.failure || isOver()) return
    const isRepeat = this.booted && this.#changes !== undefined
    const tolerate = (error: unknown) => {
      errors.push(error)
      this.#listener.failed(error)
    }
    this.unloading.isTornDown = false
    this.#patience.renew()
    try {
      await this.preparation.run({
        tolerate: isRepeat && this.#keeps ? tolerate : undefined,
        isUnlimited: !isRepeat,
        isClosed: isOver,
      })
    } catch (error) {
      if (error instanceof Abandoned || !this.#changes) throw error
      if (this.#settings.onError !== 'throw') this.#log.loadError(error)
      this.#listener.failed(error)
      throw error
    } finally {
      if (this.isClosed) this.unloading.controller.abort()
    }
    if (!this.booted && this.#keeps) loadWhatLoads(this.#cores, this.#log)
    this.booted = true
  }

  readonly #caughtUp = (): void => {
    this.revision++
    this.#listener.caughtUp()
  }
}
