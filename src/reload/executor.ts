import { checkCallback } from '../autoload/loader/callbacks.js'
import { nextTurn } from '../base/timing.js'
import { Units } from './units/units.js'

/** A unit of work that was begun by `run`. */
export interface RunningUnit {
  /** Ends the unit. Later calls do nothing. */
  complete(): Promise<void>
}

/** Marks units of work: requests, jobs, messages. A unit inside another is part of it, also across `await`. */
export class Executor {
  /** @internal */
  protected readonly units = new Units()

  /** Runs `work` as a unit of work, and gives its result. */
  async wrap<T>(work: () => T): Promise<Awaited<T>> {
    checkCallback(work)
    const { units } = this
    if (units.idle) return await work()
    // A job may start the next as its last step. Joined, they would be one endless unit that never sees a save, so
    // the first gets a turn of the event loop to end.
    if (units.context.current()?.isOrphan) await nextTurn()
    const hold = units.open(units.context.current(), work)
    let result: Awaited<T>
    try {
      if (hold.isFirst) await units.start(hold)
      result = await units.context.within(hold, work)
    } catch (error) {
      return units.fail(hold, error)
    }
    await units.release(hold)
    return result
  }

  /** Begins a unit for code that has no block to wrap. Await it, and call `complete` whatever happens. */
  async run(): Promise<RunningUnit> {
    const { units } = this
    if (units.idle) return { async complete() {} }
    const parent = units.context.current()
    const enter = units.context.enter(parent)
    if (parent?.isOrphan) await nextTurn()
    const hold = units.open(parent?.running)
    try {
      await units.start(hold)
    } catch (error) {
      return units.fail(hold, error)
    }
    enter(hold)
    let completed = false
    return {
      async complete() {
        if (completed) return
        completed = true
        await units.release(hold)
      },
    }
  }

  /** Runs before each outermost unit. If it throws, the work is not done. It may be async. */
  toRun(hook: () => unknown): this {
    this.units.toRun.push(checkCallback(hook))
    return this
  }

  /** Runs after each outermost unit, also one that threw. It may be async. */
  toComplete(hook: () => unknown): this {
    this.units.toComplete.push(checkCallback(hook))
    return this
  }
}
