import type { AsyncLocalStorage } from 'node:async_hooks'
import type { Hold } from './unit.js'

/** A unit that was entered with no block around it. */
interface Entry {
  /** Left empty until the task starts, so that two tasks begun in one tick are not taken for parent and child. */
  hold: Hold | undefined
  readonly outer: Hold | undefined
  /** Before Node 24 an entry sticks to the socket or timer whose callback made it, and shows in its later callbacks. */
  readonly madeIn: number
}

const asyncHooks = () => process.getBuiltinModule('node:async_hooks')

/** Knows which unit of work the running code belongs to, across awaits. */
export class UnitContext {
  /** Made at first use: before Node 24 it slows every promise of the process. */
  #storage: AsyncLocalStorage<Hold | Entry> | undefined

  /** A timer or a socket keeps the context of the task that made it for ever, so one that is over counts as none. */
  current(): Hold | undefined {
    const stored = this.#storage?.getStore()
    return (stored && 'madeIn' in stored ? holdOf(stored) : stored)?.running
  }

  within<T>(hold: Hold, work: () => T): T {
    return this.#open().run(hold, work)
  }

  /** Puts the rest of the calling task under the hold that is later given to the returned function. */
  enter(outer: Hold | undefined): (hold: Hold) => void {
    const entry: Entry = { hold: undefined, outer, madeIn: asyncHooks().executionAsyncId() }
    this.#open().enterWith(entry)
    return (hold) => {
      entry.hold = hold
    }
  }

  #open(): AsyncLocalStorage<Hold | Entry> {
    this.#storage ??= new (asyncHooks().AsyncLocalStorage)()
    return this.#storage
  }
}

function holdOf({ hold, outer, madeIn }: Entry): Hold | undefined {
  return madeIn !== 0 && madeIn === asyncHooks().executionAsyncId() ? outer : (hold?.running ?? outer)
}
