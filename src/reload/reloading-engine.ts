import { throwCollected } from '../autoload/loader/callbacks.js'
import type { LoaderCore } from '../autoload/loader/core.js'
import { evaluation } from '../autoload/tracking/evaluation.js'
import type { GroupObserver } from '../autoload/tracking/reload-group.js'
import { promiseTracker } from '../autoload/unloading/hidden-transaction.js'
import type { Report } from '../autoload/unloading/staging.js'
import { AsyncModuleError, codeOf } from '../base/errors.js'
import { Listeners } from '../base/listeners.js'
import { Chore } from '../base/timing.js'
import { ChangeDetector } from './changes/change-detector.js'
import { Engine } from './engine.js'
import { Leaks } from './leaks/leaks.js'
import { loadWhatLoads } from './load-ahead.js'
import type { Log } from './log.js'
import { OldCodeCollector } from './old-code-collector.js'
import type { Settings } from './options.js'
import { CodeReplacer } from './replace-code.js'
import { ErrorPages } from './servers/error-page.js'
import { Survival } from './survival.js'
import { Abandoned } from './time-limits.js'
import type { Drain, Failure } from './units/interlock.js'
import type { Hook } from './units/unit.js'
import type { Units } from './units/units.js'

/** How often it looks for a save by itself, while a failure may have stopped the work that would. */
const RECOVERY_MS = 100
/** Writing types walks the whole tree, which the request that follows a save should not have to wait for. */
const TYPES_DELAY_MS = 100

/** Tells `typewerk dev` that some changes can from now on be taken in without a restart. */
export const reloaderOpened = new Listeners<[ReloadingEngine]>()
/** Tells `typewerk console` of each Reloader, so that it can run the hooks. */
export const reloaderMade = new Listeners<[ReloadingEngine]>()

/** What a Reloader does between units of work when reloading is on: look for changes, replace the code, prepare it. */
export class ReloadingEngine extends Engine implements GroupObserver {
  readonly detector: ChangeDetector
  readonly errorPages = new ErrorPages(this.settings.allowedHosts, () => this.reloadIfSaved())
  /** Why no unit can run: the last reload has failed, or a hook is overdue. */
  failure: Failure | undefined
  /** The loaders that have reloading on. */
  readonly cores: readonly LoaderCore[]
  readonly #keeps = this.settings.onError === 'keep'
  readonly #promiseTracker = this.#keeps ? promiseTracker() : undefined
  readonly #replacer: CodeReplacer
  readonly #survival: Survival
  readonly #leaks: Leaks
  readonly #collector = new OldCodeCollector()
  readonly #recovery = new Chore(() => this.#recover())
  readonly #loadAhead = new Chore(() => loadWhatLoads(this.cores))
  readonly #writeTypes: Chore
  /** Whether it has listeners, patches and held texts. That lasts until `close` has finished. */
  #isAttached = false
  /** Whether a reload that has chosen its files is under way. */
  #isReloading = false
  /** Hooks that were overdue and have finished since. They count as run. */
  readonly #passedLate = new Set<Hook>()
  #lastCheck = Date.now()
  /** Whether the cooldown allowed the latest `isDue` to look for changes. */
  #hasChecked = false
  #drainedAt = 0

  constructor(cores: readonly LoaderCore[], units: Units, settings: Settings, log: Log, writeTypes?: () => void) {
    super(units, settings, log)
    this.cores = cores
    // Outside units of work a load may read the disk: it can mix no versions there, since the next unit reloads it.
    this.detector = new ChangeDetector(cores, log, () => this.interlock.isBusy)
    this.#replacer = new CodeReplacer(this, cores, () => this.#retry())
    this.#survival = new Survival(this, () => this.detector.isWatching || !reloaderOpened.isEmpty)
    this.#leaks = new Leaks(cores, this)
    this.#writeTypes = new Chore(() => writeTypes?.())
    this.open()
    reloaderMade.tell(this)
    // A broken save may land before the first unit. The caller gets to finish its own setup first.
    if (this.#keeps) this.#loadAhead.schedule(0)
    if (!writeTypes) return
    this.detector.changes.found.add(() => this.#writeTypes.schedule(TYPES_DELAY_MS))
    this.#writeTypes.schedule(0)
  }

  override get idle(): boolean {
    return false
  }

  override open(): void {
    super.open()
    if (this.#isAttached) return
    this.#isAttached = true
    this.detector.attach()
    for (const { group } of this.cores) group?.observers.add(this)
    if (this.settings.onError !== 'throw') this.#survival.start()
    this.#leaks.start()
    this.#promiseTracker?.enable()
    reloaderOpened.tell(this)
  }

  override async close(): Promise<void> {
    this.#loadAhead.cancel()
    this.#recovery.cancel()
    await Promise.all([super.close(), this.detector.stopWatching()])
    if (!this.isClosed) return
    this.#isAttached = false
    this.controller.abort()
    this.detector.detach()
    for (const { group } of this.cores) group?.observers.delete(this)
    this.#survival.stop()
    this.#leaks.stop()
    this.#promiseTracker?.disable()
    this.#writeTypes.flush()
  }

  async watch(polling: boolean | number): Promise<void> {
    await this.detector.watch(polling)
    this.#loadAhead.flush()
  }

  override isDue(): boolean {
    return !this.isClosed && (this.#hasNews() || this.#needsPreparing)
  }

  override async catchUp(drain: Drain): Promise<void> {
    const errors: unknown[] = []
    while (!this.isClosed) {
      try {
        const isComplete = await this.#takeInChanges(drain, errors)
        if (!isComplete) continue
        await this.#prepare(errors)
        break
      } catch (error) {
        if (!(error instanceof Abandoned)) throw error
      }
    }
    if (this.settings.onError === 'throw') throwCollected(errors)
    for (const error of errors) this.log.warn('a hook threw during the reload', error)
  }

  /** For `reloader.reload()`, whose caller hears of every error. */
  async reloadNow(only: readonly string[] | undefined, drain: Drain): Promise<void> {
    const errors: unknown[] = []
    await this.detector.settle(await this.#drain(drain, true))
    try {
      // After a failure there is no sound state that a part could be replaced in.
      await this.#reload(this.failure ? undefined : only, errors, (error) => errors.push(error))
      await this.#prepare(errors)
    } catch (error) {
      if (!(error instanceof Abandoned)) throw error
      await this.catchUp(drain)
      if (this.failure) throw this.failure.error
    }
    throwCollected([...new Set(errors)])
  }

  /** Reloads what has been saved, with no unit asking for it. */
  reloadIfSaved(): void {
    if (this.isClosed || this.settings.cooldown === Number.POSITIVE_INFINITY) return
    this.detector.check()
    if (this.detector.hasNews) this.interlock.requestUpkeep()
  }

  /** A worker that `toPrepare` starts may have died of the failure, and then no unit comes to ask for a reload. */
  workFailed(): void {
    if (this.hooks.toPrepare.length > 0 && !this.isClosed) this.#recovery.schedule(RECOVERY_MS)
  }

  isInUnit(): boolean {
    return this.units.context.current() !== undefined
  }

  willScan(): void {
    // The user has called `loader.reload()`, or another Reloader reloads. Either must get the files as they are now.
    if (!this.#isReloading) {
      this.detector.check(true)
      this.detector.held.choose()
    }
    this.detector.held.publish()
  }

  loadFailed(error: unknown): void {
    const unit = this.units.context.current()?.unit
    // A reload reports its own errors, and a preload learns from an AsyncModuleError what to wait for.
    if (this.#isReloading ? this.interlock.isInUpkeep : !unit && error instanceof AsyncModuleError) return
    if (unit) unit.loadError = error
    this.#noteFailure(error)
    if (!evaluation.reader) this.log.loadError(error)
  }

  protected override isOvertaken(isSlow: boolean): boolean {
    return super.isOvertaken(isSlow) || (isSlow && this.#hasNews() && this.detector.changes.needsReload)
  }

  get #needsPreparing(): boolean {
    return !this.failure && (!this.booted || !super.idle || this.detector.callbacks.size > 0)
  }

  #hasNews(): boolean {
    const { cooldown } = this.settings
    this.#hasChecked = cooldown === 0 || Math.abs(Date.now() - this.#lastCheck) >= cooldown
    if (!this.#hasChecked) return false
    if (cooldown > 0) this.#lastCheck = Date.now()
    this.detector.check()
    return this.detector.hasNews
  }

  async #drain(drain: Drain, willReload: boolean): Promise<boolean> {
    // Streams that listen to the signal end now, and so don't hold up the drain. With 'keep' they may yet be kept.
    if (willReload && !this.#keeps) this.controller.abort()
    const isBusy = await drain()
    this.#drainedAt = performance.now()
    return isBusy
  }

  /** Gives false if another reload must follow at once. */
  async #takeInChanges(drain: Drain, errors: unknown[]): Promise<boolean> {
    const { detector } = this
    const { changes } = detector
    if (!this.#hasChecked) {
      if (this.#needsPreparing) await this.#drain(drain, false)
      return true
    }
    if (detector.hasNews && !changes.needsReload) await detector.settle(false)
    // A file that no loaded code has read needs no drain: its new text has stood on disk with all that was read.
    if (changes.needsReload || this.#needsPreparing) {
      const isBusy = await this.#drain(drain, changes.needsReload)
      if (detector.hasNews || isBusy || detector.isWatching) await detector.settle(isBusy)
    }
    if (!detector.hasNews || this.isClosed) return true
    if (!changes.needsReload) {
      detector.takeInUnread()
      this.errorPages.revision++
      return true
    }
    const only = this.settings.scope === 'changed' && !changes.everything ? [...changes.dirty] : undefined
    return this.#reload(only, errors, (error) => this.log.loadError(error)).catch((error) => {
      if (error instanceof Abandoned) throw error
      if (this.#keeps) this.log.warn('the reload failed, so the old code stays in use', error)
      else if (this.settings.onError === 'show') this.log.warn('the reload failed', error)
      return true
    })
  }

  /** Gives false if it has left files behind, which other code loaded while it was under way. */
  async #reload(only: readonly string[] | undefined, errors: unknown[], preloadFailed: Report): Promise<boolean> {
    const { detector, log } = this
    const causes = [...detector.changes.causes]
    const syntaxErrors = this.#keeps ? [] : detector.syntaxErrors()
    const putBack = detector.take(only)
    detector.changes.causes.clear()
    detector.installs.forget()
    log.forgetErrors()
    this.timeLimits.hasRunOut = false
    this.#survival.hasReloaded = true
    this.#recovery.cancel()
    this.#isReloading = true
    let leftBehind: readonly string[]
    try {
      leftBehind = await this.#replacer.replace(only, errors, (error) => {
        preloadFailed(error)
        this.#noteFailure(error)
      })
    } catch (error) {
      putBack()
      if (error instanceof Abandoned) throw error
      if (!this.#keeps) this.failure = { error }
      this.#noteFailure(error)
      throw error
    } finally {
      this.#isReloading = false
      this.errorPages.revision++
      this.#collector.noteReload()
    }
    this.failure = undefined
    this.#passedLate.clear()
    log.reloaded(causes, only, performance.now() - this.#drainedAt)
    for (const error of syntaxErrors) log.loadError(error)
    this.#leaks.noteReload()
    for (const file of leftBehind) detector.changes.outdated([file])
    return leftBehind.length === 0
  }

  /** Runs the callbacks of `watchFiles` that are due, and then the `toPrepare` hooks. */
  async #prepare(errors: unknown[]): Promise<void> {
    if (this.failure) return
    const { callbacks } = this.detector
    this.#replacer.hasToldOldCode = false
    this.timeLimits.hasRunOut = false
    try {
      for (const callback of callbacks) {
        // It is taken out first, so that a change while it runs makes it due again.
        callbacks.delete(callback)
        await this.#runHook(callback, 'watchFiles callback', errors).catch((error) => {
          callbacks.add(callback)
          throw error
        })
      }
      await this.prepare((hook) => this.#runHook(hook, 'toPrepare hook', errors))
    } finally {
      if (this.isClosed) this.controller.abort()
    }
    if (!this.booted && this.#keeps) loadWhatLoads(this.cores, this.log)
    this.booted = true
  }

  /** A hook that throws fails the waiting units, and is tried again for the next. With 'keep', work must go on. */
  async #runHook(hook: Hook, kind: string, errors: unknown[]): Promise<void> {
    if (this.#passedLate.delete(hook)) return
    let overdue: Failure | undefined
    const onLateEnd = (hasPassed: boolean) => {
      if (!overdue || this.failure !== overdue) return
      this.failure = undefined
      if (hasPassed) this.#passedLate.add(hook)
      this.#retry()
    }
    try {
      await this.runHook(hook, kind, { isUnlimited: !this.booted, onLateEnd })
    } catch (error) {
      if (error instanceof Abandoned) throw error
      this.#noteFailure(error)
      if (this.booted && this.#keeps) return void errors.push(error)
      if (this.settings.onError !== 'throw') this.log.loadError(error)
      // Units fail until it has ended. It is not run a second time meanwhile.
      if (codeOf(error) === 'TYPEWERK_TIMEOUT') overdue = this.failure = { error }
      throw error
    }
  }

  /** Something that was overdue has ended, so what failed for that may succeed. */
  #retry(): void {
    this.detector.changes.retry()
    this.errorPages.revision++
    this.interlock.requestUpkeep()
  }

  #noteFailure(error: unknown): void {
    this.#survival.noteLoadError(error)
    this.detector.installs.expect(error)
    this.workFailed()
  }

  #recover(): void {
    const started = performance.now()
    try {
      this.reloadIfSaved()
    } catch (error) {
      return void this.log.warn("can't check for changes", error)
    }
    // With no watcher, this keeps the looking to a twentieth of a core.
    this.#recovery.schedule(Math.max(RECOVERY_MS, 20 * (performance.now() - started)))
  }
}
