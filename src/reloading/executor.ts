import { checkCallback } from '../loader/callbacks.js'
import { Units } from './units.js'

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
    const parent = units.context.current()
    const unit = units.open(parent, work)
    let result: Awaited<T>
    try {
      if (unit !== parent) await units.start(unit)
      result = await units.context.within(unit, work)
    } catch (error) {
      return units.fail(unit, error)
    }
    await units.release(unit)
    return result
  }

  /** Begins a unit for code that has no block to wrap. Await it, and call `complete` whatever happens. */
  async run(): Promise<RunningUnit> {
    const { units } = this
    if (units.idle) return { async complete() {} }
    const parent = units.context.current()
    const unit = units.open(parent)
    if (unit !== parent) {
      const enter = units.context.enter()
      try {
        await units.start(unit)
      } catch (error) {
        return units.fail(unit, error)
      }
      enter(unit)
    }
    let completed = false
    return {
      async complete() {
        if (completed) return
        completed = true
        await units.release(unit)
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
