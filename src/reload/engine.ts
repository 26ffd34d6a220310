import { describeHook, type Log } from './log.js'
import type { Settings } from './options.js'
import { Abandoned, type Step, TimeLimits } from './time-limits.js'
import { type Drain, Interlock, type Upkeep } from './units/interlock.js'
import type { Hook } from './units/unit.js'
import type { Units } from './units/units.js'

/** How long `close` lets a hook or a top-level await go on. */
export const CLOSING_MS = 2000

/**
 * What a Reloader does between units of work. With reloading off, that is only to run the `toPrepare` hooks.
 * `ReloadingEngine` adds the rest, which production doesn't load.
 */
export class Engine implements Upkeep {
  readonly hooks: Record<'toPrepare' | 'beforeUnload' | 'afterUnload', Hook[]> = {
    toPrepare: [],
    beforeUnload: [],
    afterUnload: [],
  }
  readonly units: Units
  readonly settings: Settings
  readonly log: Log
  readonly interlock: Interlock
  readonly timeLimits: TimeLimits
  /** Gives `reloader.signal`, and belongs to the code that is loaded now. */
  controller = newController()
  /** How many of the `toPrepare` hooks have run for the code that is loaded now. */
  preparedHooks = 0
  booted = false
  protected closedAt: number | undefined

  constructor(units: Units, settings: Settings, log: Log) {
    this.units = units
    this.settings = settings
    this.log = log
    this.timeLimits = new TimeLimits((isSlow) => this.isOvertaken(isSlow), log)
    const { drainTimeout } = settings
    this.interlock = new Interlock(this, units.context, drainTimeout, (late) => log.overdue(late, drainTimeout))
    units.interlock = this.interlock
  }

  get idle(): boolean {
    return this.preparedHooks === this.hooks.toPrepare.length
  }

  get isClosed(): boolean {
    return this.closedAt !== undefined
  }

  open(): void {
    this.closedAt = undefined
  }

  async close(): Promise<void> {
    this.closedAt ??= performance.now()
    this.controller.abort()
    await this.interlock.settled()
    this.units.disableUnusedContext()
  }

  isDue(): boolean {
    return !this.isClosed && !this.idle
  }

  async catchUp(drain: Drain): Promise<void> {
    await drain()
    await this.prepare((hook) => this.runHook(hook, 'toPrepare hook', { isUnlimited: true })).catch((error) => {
      if (!(error instanceof Abandoned)) throw error
    })
  }

  /** If a hook throws, it and those after it are still due. */
  protected async prepare(run: (hook: Hook) => Promise<void>): Promise<void> {
    for (const { toPrepare } = this.hooks; this.preparedHooks < toPrepare.length; this.preparedHooks++)
      await run(toPrepare[this.preparedHooks] as Hook)
  }

  protected async runHook(hook: Hook, kind: string, limit: Pick<Step, 'isUnlimited' | 'onLateEnd'>): Promise<void> {
    // A reload that was under way at `close` still runs its hooks: its signal is yet to abort, and stops what they start.
    if (this.isClosed && this.controller.signal.aborted) throw new Abandoned()
    const step = { key: hook, name: () => `the ${kind} ${describeHook(hook)}`, ...limit }
    await this.timeLimits.waitFor((async () => hook())(), step)
  }

  /** Whether to stop waiting for the user's code. */
  protected isOvertaken(_isSlow: boolean): boolean {
    return this.closedAt !== undefined && performance.now() - this.closedAt > CLOSING_MS
  }
}

export function newController(): AbortController {
  const controller = new AbortController()
  // Every open stream may listen.
  process.getBuiltinModule('node:events').setMaxListeners(0, controller.signal)
  return controller
}
