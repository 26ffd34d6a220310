import { callEach, type Hook, type Subject, Unit } from './unit.js'
import { UnitContext } from './unit-context.js'

/** Decides when units may start. */
export interface Gate {
  /** Whether it would let every unit through, and has no use for knowing of them. */
  readonly idle: boolean
  admit(unit: Unit): Promise<void> | undefined
  leave(unit: Unit): void
}

/** The life of units of work: `open`, `start`, `release`. It is what an `Executor` and its adapters share. */
export class Units {
  readonly context = new UnitContext()
  readonly toRun: Hook[] = []
  readonly toComplete: Hook[] = []
  gate: Gate | undefined

  /** Whether nobody would notice a unit, so that work can simply be called. */
  get idle(): boolean {
    return this.toRun.length === 0 && this.toComplete.length === 0 && (this.gate?.idle ?? true)
  }

  /** Joins `parent`, or else makes a unit. Either way, `release` must follow. */
  open(parent: Unit | undefined, subject?: Subject, skipped = false): Unit {
    // A parent that holds up no reload can't protect its child, and can't deadlock with it either.
    if (parent && (skipped || !parent.detached)) {
      parent.holds++
      return parent
    }
    const unit = new Unit(subject, !parent)
    unit.detached = skipped
    unit.admitted = this.gate?.admit(unit)
    return unit
  }

  /** What to wait for before the work of a new unit, if anything. */
  start(unit: Unit): Promise<void> | undefined {
    if (!unit.runsHooks || this.toRun.length + this.toComplete.length === 0) return unit.admitted
    return this.context.within(unit, async () => {
      await unit.admitted
      unit.started = true
      for (const hook of [...this.toRun]) await hook()
    })
  }

  release(unit: Unit): Promise<void> | undefined {
    if (unit.holds === 1 && unit.started) return this.#complete(unit)
    if (--unit.holds > 0) return undefined
    // A timer or a socket that was made in the unit holds on to it, and must not keep old code alive by that.
    unit.subject = undefined
    unit.loadError = undefined
    this.gate?.leave(unit)
    return undefined
  }

  /** Releases a unit whose work threw `error`, and throws that with whatever the hooks add. */
  async fail(unit: Unit, error: unknown): Promise<never> {
    await this.release(unit)?.catch((second) => {
      throw new AggregateError([error, second], 'a unit of work threw, and so did a toComplete hook')
    })
    throw error
  }

  async #complete(unit: Unit): Promise<void> {
    unit.started = false
    const errors: unknown[] = []
    await this.context.within(unit, () => callEach(this.toComplete, (error) => errors.push(error)))
    this.release(unit)
    if (errors.length > 1) throw new AggregateError(errors, `${errors.length} toComplete hooks threw`)
    if (errors.length > 0) throw errors[0]
  }
}
