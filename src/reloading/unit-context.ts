import type { AsyncLocalStorage } from 'node:async_hooks'
import type { Unit } from './unit.js'

/** A unit that was entered with no block around it. */
interface Entry {
  /** Left empty until the unit starts, so that two tasks begun in one tick are not taken for parent and child. */
  unit: Unit | undefined
  /** Before Node 24 an entry sticks to the socket or timer whose callback made it, and shows in its later callbacks. */
  readonly madeIn: number
}

const asyncHooks = () => process.getBuiltinModule('node:async_hooks')

/** Knows which unit of work the running code belongs to, across awaits. */
export class UnitContext {
  /** Made at first use: before Node 24 it slows every promise of the process. */
  #storage: AsyncLocalStorage<Unit | Entry> | undefined

  /** A timer or a socket keeps the context of the unit that made it for ever, so one that is over counts as none. */
  current(): Unit | undefined {
    const stored = this.#storage?.getStore()
    const unit = stored && 'madeIn' in stored ? unitOf(stored) : stored
    return unit && unit.holds > 0 ? unit : undefined
  }

  within<T>(unit: Unit, work: () => T): T {
    return this.#open().run(unit, work)
  }

  /** Puts the rest of the calling task in the unit that is later given to the returned function. */
  enter(): (unit: Unit) => void {
    const entry: Entry = { unit: undefined, madeIn: asyncHooks().executionAsyncId() }
    this.#open().enterWith(entry)
    return (unit) => {
      entry.unit = unit
    }
  }

  #open(): AsyncLocalStorage<Unit | Entry> {
    this.#storage ??= new (asyncHooks().AsyncLocalStorage)()
    return this.#storage
  }
}

function unitOf({ unit, madeIn }: Entry): Unit | undefined {
  return madeIn !== 0 && madeIn === asyncHooks().executionAsyncId() ? undefined : unit
}
