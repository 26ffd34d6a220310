import type { Hold } from './unit.js'

/** The context that `executor.run()` gives its caller, which has no callback that a context could be put around. */
interface Entry {
  /** Empty until the unit starts. Of two calls of `run` in one tick, the second would else take the first for its parent. */
  hold: Hold | undefined
  readonly outer: Hold | undefined
  /** The async id of the callback. Before Node 24, later callbacks of the same socket or timer see the entry too. */
  readonly madeIn: number
}

const asyncHooks = () => process.getBuiltinModule('node:async_hooks')

/** Knows which unit of work the running code belongs to, across awaits. */
export class UnitContext {
  readonly #storage = new (asyncHooks().AsyncLocalStorage)<Hold | Entry>()
  #isEnabled = false

  /** A timer or a socket keeps its context for ever, so a hold that has been closed counts as none. */
  current(): Hold | undefined {
    const stored = this.#storage.getStore()
    return (stored && 'madeIn' in stored ? holdOf(stored) : stored)?.running
  }

  within<T>(hold: Hold, work: () => T): T {
    // A request has events after its unit has ended, which must not turn the context on again.
    this.#isEnabled ||= hold.isOpen
    return this.#isEnabled ? this.#storage.run(hold, work) : work()
  }

  /** Puts the rest of the calling function under the hold that is later given to the returned function. */
  enter(outer: Hold | undefined): (hold: Hold) => void {
    const entry: Entry = { hold: undefined, outer, madeIn: asyncHooks().executionAsyncId() }
    this.#isEnabled = true
    this.#storage.enterWith(entry)
    return (hold) => {
      entry.hold = hold
    }
  }

  /** Before Node 24, a context that has been used slows every promise of the process until it is disabled. */
  disable(): void {
    this.#isEnabled = false
    this.#storage.disable()
  }
}

function holdOf({ hold, outer, madeIn }: Entry): Hold | undefined {
  return madeIn !== 0 && madeIn === asyncHooks().executionAsyncId() ? outer : (hold?.running ?? outer)
}
