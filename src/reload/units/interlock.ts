import { TypewerkError } from '../../base/errors.js'
import { afterPoll, settlesWithin } from '../../base/timing.js'
import { Hold, Unit } from './unit.js'
import type { UnitContext } from './unit-context.js'

/** No event tells that a running request has become a stream, so a drain looks this often. */
const LOOK_FOR_STREAMS_MS = 5

export interface Failure {
  readonly error: unknown
}

/** What must be done between units of work, with none of them running: to reload, and to run hooks. */
export interface Upkeep {
  /** Whether there is nothing to do, now or later, unless a hook is added. */
  readonly idle: boolean
  /** Whether the Reloader has been closed. Units then run on whatever is loaded. */
  readonly isClosed: boolean
  /** Whether the first `toPrepare` hooks have run. Until then, skipped requests wait too. */
  readonly booted: boolean
  /** Why no unit can run. */
  readonly failure?: Failure | undefined
  isDue(): boolean
  /** Calls `drain` before it changes anything. If it throws, the units that waited for it fail. */
  catchUp(drain: Drain): Promise<void>
  workFailed?(): void
}

/** Waits until no unit is running. Gives whether the application is busy: it had to wait, or several units do. */
export type Drain = () => Promise<boolean>

/** Units that wait together. They share one promise and one check for changes. */
class Batch {
  readonly units: Unit[] = []
  resolve!: () => void
  reject!: (error: unknown) => void
  readonly promise = new Promise<void>((resolve, reject) => {
    this.resolve = resolve
    this.reject = reject
  })
}

/**
 * Lets any number of units run, or one reload. A unit is admitted only after the event loop has polled once since it
 * arrived: the watcher's event for a save that came before the request may be behind it in the queue.
 */
export class Interlock {
  readonly upkeep: Upkeep
  readonly #context: UnitContext
  readonly #drainTimeout: number
  readonly #onOverdue: (units: readonly Unit[]) => void
  readonly #running = new Set<Unit>()
  /** Running units that wait for a reload which they asked for, and so must not be waited for. */
  readonly #callers: Unit[] = []
  #arriving: Batch | undefined
  /** Those for which the event loop polls next, or has polled. They are admitted then, or after the upkeep. */
  #polled: Batch[] = []
  #scheduled = false
  /** How many turns of upkeep have the lock or wait for it. */
  #upkeeps = 0
  #lastUpkeep: Promise<unknown> = Promise.resolve()
  /** The unit that the present upkeep runs in, so that its hooks can call `wrap`. */
  #upkeepUnit: Unit | undefined
  #onLeave: (() => void) | undefined
  /** How many units have begun and not ended, skipped and waiting ones too. */
  #open = 0
  /** Upkeep is no part of the code that happened to ask for it, which may be in another Reloader's transaction. */
  readonly #scope = new (process.getBuiltinModule('node:async_hooks').AsyncResource)('TypewerkUpkeep')

  constructor(upkeep: Upkeep, context: UnitContext, drainTimeout: number, onOverdue: (units: readonly Unit[]) => void) {
    this.upkeep = upkeep
    this.#context = context
    this.#drainTimeout = drainTimeout
    this.#onOverdue = onOverdue
  }

  get isBusy(): boolean {
    return this.#open + this.#upkeeps > 0
  }

  /** Whether the running code is a hook, or a file that is being loaded between units. */
  get isInUpkeep(): boolean {
    const hold = this.#context.current()
    return hold !== undefined && hold.unit === this.#upkeepUnit
  }

  /** The same, but not for work that a hook has wrapped. */
  get isInHook(): boolean {
    return this.isInUpkeep && this.#context.current()?.isFirst === true
  }

  admit(unit: Unit): Promise<void> | undefined {
    this.#open++
    if (this.upkeep.idle || (unit.detached && this.upkeep.booted)) return undefined
    const batch = this.#arrive()
    batch.units.push(unit)
    return batch.promise
  }

  /** Does what a unit would have to wait for, though none has come. */
  requestUpkeep(): void {
    // If it fails, that has been logged, and no unit waits for the error.
    this.#arrive().promise.catch(() => {})
  }

  leave(unit: Unit): void {
    this.#open--
    if (this.#running.delete(unit)) this.#onLeave?.()
  }

  detachIfStream(unit: Unit): void {
    if (!unit.detached && unit.isStream?.()) this.#detach(unit)
  }

  /** Runs `task` when no other has the lock. No unit is admitted until it has finished. */
  async exclusively(task: (drain: Drain) => Promise<void>): Promise<void> {
    const caller = this.#context.current()?.unit
    if (this.isInUpkeep) {
      throw new TypewerkError(
        'TYPEWERK_RELOAD_IN_PROGRESS',
        "can't reload from a hook of the Reloader, or from a file that it is loading\n  Let that finish first",
      )
    }
    if (!caller) return this.#enqueue(task)
    this.#callers.push(caller)
    this.#onLeave?.()
    await this.#enqueue((drain) => task(drain).finally(() => this.#callers.splice(this.#callers.indexOf(caller), 1)))
  }

  /** Waits for all upkeep that has the lock or has asked for it, unless it is called from there. */
  async settled(): Promise<void> {
    this.#onLeave?.()
    if (this.#upkeeps > 0 && !this.isInUpkeep) await this.exclusively(async () => {})
  }

  #arrive(): Batch {
    this.#arriving ??= new Batch()
    this.#schedule()
    return this.#arriving
  }

  #schedule(): void {
    if (this.#scheduled || this.#upkeeps > 0 || (!this.#arriving && this.#polled.length === 0)) return
    this.#scheduled = true
    setImmediate(this.#turn)
  }

  readonly #turn = (): void => {
    this.#scheduled = false
    if (this.#upkeeps > 0) return
    try {
      if (this.#polled.length > 0 && this.upkeep.isDue()) void this.#enqueue((drain) => this.#catchUp(drain))
      else this.#admitPolled(this.upkeep.failure)
    } catch (error) {
      this.#admitPolled({ error })
    }
    this.#markPolled()
    this.#schedule()
  }

  async #catchUp(drain: Drain): Promise<void> {
    try {
      await this.upkeep.catchUp(drain)
      this.#admitPolled(this.upkeep.failure)
    } catch (error) {
      this.#admitPolled({ error })
    }
  }

  #markPolled(): void {
    if (this.#arriving) this.#polled.push(this.#arriving)
    this.#arriving = undefined
  }

  #admitPolled(failure: Failure | undefined): void {
    for (const batch of this.#polled.splice(0)) {
      if (failure) batch.reject(failure.error)
      else {
        for (const unit of batch.units) if (!unit.detached) this.#running.add(unit)
        batch.resolve()
      }
    }
  }

  #enqueue(task: (drain: Drain) => Promise<void>): Promise<void> {
    this.#upkeeps++
    const run = async () => {
      const unit = new Unit(undefined, false)
      const hold = new Hold(unit)
      this.#upkeepUnit = unit
      try {
        await this.#context.within(hold, () => task(this.#drain))
      } finally {
        hold.close()
        // What a hook began and didn't await goes on as running work.
        if (--unit.holds > 0) {
          this.#running.add(unit)
          this.#open++
        }
        this.#upkeepUnit = undefined
        this.#upkeeps--
        this.#schedule()
      }
    }
    const done = this.#scope.runInAsyncScope(() => this.#lastUpkeep.then(run))
    this.#lastUpkeep = done.catch(() => {})
    return done
  }

  readonly #drain: Drain = async () => {
    const blocking = () => [...this.#running].filter((unit) => !this.#callers.includes(unit))
    const isDrained = () =>
      this.upkeep.isClosed || (this.#running.size <= this.#callers.length && blocking().length === 0)
    const detachStreams = () => {
      for (const unit of this.#running) this.detachIfStream(unit)
    }
    detachStreams()
    const isBusy = !isDrained() || this.#open > 1
    if (!isDrained()) {
      const drained = new Promise<void>((resolve) => {
        this.#onLeave = () => isDrained() && resolve()
      })
      const looking = setInterval(detachStreams, LOOK_FOR_STREAMS_MS).unref()
      await settlesWithin(drained, this.#drainTimeout)
      clearInterval(looking)
      this.#onLeave = undefined
      if (!this.upkeep.isClosed) this.#giveUpOn(blocking())
    }
    // All who have queued meanwhile share this reload, so it must include every save that came before them.
    this.#markPolled()
    await afterPoll()
    return isBusy
  }

  #giveUpOn(units: readonly Unit[]): void {
    for (const unit of units) this.#detach(unit)
    if (units.length > 0) this.#onOverdue(units)
  }

  /** No reload waits for this unit from now on. */
  #detach(unit: Unit): void {
    unit.detached = true
    if (this.#running.delete(unit)) this.#onLeave?.()
  }
}
