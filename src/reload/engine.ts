import type { LoaderCore } from '../autoload/loader/core.js'
import { evaluation } from '../autoload/tracking/evaluation.js'
import type { ReloaderLink, ReloadGroup } from '../autoload/tracking/reload-group.js'
import { holders } from '../base/disk/held.js'
import { AsyncModuleError } from '../base/errors.js'
import { Listeners } from '../base/listeners.js'
import { Chore } from '../base/timing.js'
import type { ChangeDetector } from './changes/change-detector.js'
import type { Leaks } from './leaks/leaks.js'
import type { Log } from './log.js'
import type { Settings } from './options.js'
import { ReloadCycle } from './reloading-engine.js'
import type { Survival } from './survival.js'
import { Interlock } from './units/interlock.js'
import type { Units } from './units/units.js'

/** How often it looks for a save by itself, while a failure may have stopped the work that would. */
const RECOVERY_MS = 100

/** Tells `typewerk dev` that some changes can from now on be taken in without a restart. */
export const reloaderOpened = new Listeners()

/** What only reloading needs, and so production doesn't load. */
export interface ReloadingTools {
  readonly ChangeDetector: typeof ChangeDetector
  readonly Leaks: typeof Leaks
  readonly Survival: typeof Survival
}

/** Ties the parts of a Reloader to each other and to its loaders. `cores` are those with reloading on. */
export class Engine implements ReloaderLink {
  /** There is none with reloading off. */
  readonly changes: ChangeDetector | undefined
  readonly cycle: ReloadCycle
  readonly interlock: Interlock
  readonly #groups: readonly ReloadGroup[]
  readonly #units: Units
  readonly #settings: Settings
  readonly #log: Log
  readonly #survival: Survival | undefined
  readonly #leaks: Leaks | undefined
  readonly #recovery = new Chore(() => this.#recover())

  constructor(cores: readonly LoaderCore[], units: Units, settings: Settings, log: Log, tools?: ReloadingTools) {
    const groups = cores.flatMap(({ group }) => group ?? [])
    this.#groups = groups
    this.#units = units
    this.#settings = settings
    this.#log = log
    // Outside units of work, what a load reads can tear nothing: the next unit reloads it.
    const isHolding = () => this.interlock?.isBusy && groups.every(({ reloader }) => reloader === this)
    this.changes = tools && new tools.ChangeDetector(cores, log, isHolding)
    this.cycle = new ReloadCycle(cores, this.changes, settings, log, {
      reloading: () => this.#onReloading(),
      reloaded: () => this.#leaks?.noteReload(),
      failed: (error) => this.#onFailure(error),
      caughtUp: () => this.interlock.nudge(),
    })
    const { drainTimeout } = settings
    this.interlock = new Interlock(this.cycle, units.context, drainTimeout, (held) => log.overdue(held, drainTimeout))
    units.gate = this.interlock

    const surroundings = {
      currentUnit: () => units.context.current()?.unit,
      isInTask: () => this.interlock.isInTask && units.context.current()?.isFirst === true,
      awaitsSaves: () => this.changes?.isWatching === true || !reloaderOpened.isEmpty,
    }
    this.#survival = tools && new tools.Survival(surroundings)
    this.#leaks = tools && new tools.Leaks(groups, surroundings, log)
    this.open()
  }

  open(): void {
    this.cycle.reopen()
    if (!this.changes) return
    reloaderOpened.tell()
    holders.add(this.changes.held)
    for (const group of this.#groups) {
      group.reloader = this
      group.loadErrorListeners.add(this.#onLoadError)
    }
    this.#units.onFailure = () => this.#expectSave()
    if (this.#settings.onError !== 'throw') this.#survival?.start()
    this.#leaks?.start()
  }

  async close(): Promise<void> {
    this.cycle.close()
    this.#recovery.cancel()
    await Promise.all([this.changes?.close(), this.interlock.settled()])
    if (!this.cycle.isClosed) return
    this.cycle.unloading.controller.abort()
    if (!this.changes) return
    holders.delete(this.changes.held)
    for (const group of this.#groups) if (group.reloader === this) group.reloader = undefined
    this.#survival?.stop()
    this.#leaks?.check()
    this.#leaks?.stop()
  }

  get hasRunWork(): boolean {
    return this.cycle.booted
  }

  isInUnit(): boolean {
    return this.#units.context.current() !== undefined
  }

  takeIn(): void {
    if (!this.cycle.isReloading) {
      this.changes?.check(true)
      this.changes?.held.choose()
    }
    this.changes?.held.publish()
  }

  catchUp(): void {
    if (this.cycle.isClosed || this.#settings.cooldown === Number.POSITIVE_INFINITY) return
    this.changes?.check()
    if (this.changes?.hasNews) this.interlock.nudge()
  }

  #onReloading(): void {
    if (this.#survival) this.#survival.hasReloaded = true
    this.#recovery.cancel()
  }

  readonly #onLoadError = (error: unknown): void => {
    const unit = this.#units.context.current()?.unit
    // The reload reports its own errors, and a preload learns from this one what to wait for.
    if (this.cycle.isReloading ? this.interlock.isInTask : !unit && error instanceof AsyncModuleError) return
    if (unit) unit.loadError = error
    this.#onFailure(error)
    if (!evaluation.reader) this.#log.loadError(error)
  }

  #onFailure(error: unknown): void {
    this.#survival?.noteLoadError(error, this.#units.context.current()?.unit)
    this.changes?.installs.expect(error)
    this.#expectSave()
  }

  /** A worker that `toPrepare` starts may have died of the failure, and then no unit comes to ask for a reload. */
  #expectSave(): void {
    if (this.cycle.preparation.hooks.length > 0 && !this.cycle.isClosed) this.#recovery.schedule(RECOVERY_MS)
  }

  #recover(): void {
    const started = performance.now()
    try {
      this.catchUp()
    } catch (error) {
      return void this.#log.warn("can't check for changes", error)
    }
    // With no watcher, this keeps the looking to a twentieth of a core.
    this.#recovery.schedule(Math.max(RECOVERY_MS, 20 * (performance.now() - started)))
  }
}
