import type { Interlock } from './interlock.js'
import { callEach, Hold, type Hook, type Subject, Unit } from './unit.js'
import { UnitContext } from './unit-context.js'

/** The life of units of work: `open`, `start`, `release`. It is what an `Executor` and its adapters share. */
export class Units {
  readonly context = new UnitContext()
  readonly toRun: Hook[] = []
  readonly toComplete: Hook[] = []
  /** Decides when units may start. A plain Executor has none. */
  interlock: Interlock | undefined

  /** Whether nobody would notice a unit, so that work can simply be called. */
  get idle(): boolean {
    return this.toRun.length === 0 && this.toComplete.length === 0 && (this.interlock?.upkeep.idle ?? true)
  }

  /** Joins `parent`, or else makes a unit. Either way, `release` must follow. */
  open(parent: Hold | undefined, subject?: Subject, skipped = false): Hold {
    if (parent) this.interlock?.detachIfStream(parent.unit)
    // Reloads don't wait for a detached unit, so work inside one needs a unit of its own to be waited for.
    if (parent && (skipped || !parent.unit.detached)) {
      parent.unit.holds++
      return new Hold(parent.unit, parent)
    }
    const unit = new Unit(subject, !parent)
    unit.detached = skipped
    unit.admitted = this.interlock?.admit(unit)
    return new Hold(unit)
  }

  /** What to wait for before the work, if anything. */
  start(hold: Hold): Promise<void> | undefined {
    const { unit } = hold
    if (!hold.isFirst) return undefined
    if (!unit.runsHooks || this.toRun.length + this.toComplete.length === 0) return unit.admitted
    return this.context.within(hold, async () => {
      await unit.admitted
      unit.started = true
      for (const hook of [...this.toRun]) await hook()
    })
  }

  release(hold: Hold): Promise<void> | undefined {
    const { unit } = hold
    if (unit.holds === 1 && unit.started) return this.#complete(hold)
    hold.close()
    if (--unit.holds > 0) return undefined
    // A timer or a socket that was made in the unit holds on to it, and must not keep old code alive by that.
    unit.subject = undefined
    unit.loadError = undefined
    unit.answer = undefined
    unit.isStream = undefined
    this.interlock?.leave(unit)
    this.disableUnusedContext()
    return undefined
  }

  /** The context is of no use once a Reloader has been closed, or has prepared the code and has no other hooks. */
  disableUnusedContext(): void {
    const { interlock } = this
    if (interlock && !interlock.isBusy && (interlock.upkeep.isClosed || this.idle)) this.context.disable()
  }

  /** Releases a hold whose work threw `error`, and throws that with whatever the hooks add. */
  async fail(hold: Hold, error: unknown): Promise<never> {
    this.interlock?.upkeep.workFailed?.()
    await this.release(hold)?.catch((second) => {
      throw new AggregateError([error, second], 'a unit of work threw, and so did a toComplete hook')
    })
    throw error
  }

  async #complete(last: Hold): Promise<void> {
    const hold = new Hold(last.unit)
    last.close()
    hold.unit.started = false
    const errors: unknown[] = []
    await this.context.within(hold, () => callEach(this.toComplete, (error) => errors.push(error)))
    this.release(hold)
    if (errors.length > 1) throw new AggregateError(errors, `${errors.length} toComplete hooks threw`)
    if (errors.length > 0) throw errors[0]
  }
}
