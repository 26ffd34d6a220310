import { forgetDisk } from '../../base/disk/until-reload.js'
import { otherRuntime } from '../../node/other-runtimes.js'
import { Transaction } from '../tracking/transaction.js'

/**
 * A transaction that only its own code sees. While that awaits, skipped requests and timers go on running: before
 * each of their callbacks it is undone, and before each of its own it is redone.
 */
export class Trial {
  readonly transaction = new Transaction()
  #isApplied = true
  /** The async ids of the callbacks that it has scheduled. */
  readonly #own = new Set<number>()
  /** For each callback on the stack, whether it is the trial's. */
  readonly #running: boolean[] = []
  readonly #hook = otherRuntime
    ? undefined
    : process.getBuiltinModule('node:async_hooks').createHook({
        init: (id) => void (this.isRunning && this.#own.add(id)),
        before: (id) => this.#enter(this.#own.has(id)),
        after: () => this.#leave(),
      })

  get isRunning(): boolean {
    return this.#running.at(-1) ?? false
  }

  /** Gives what `work` returns. All that follows from it is on trial too. */
  run<T>(work: () => T): T {
    this.#hook?.enable()
    this.#enter(true)
    try {
      return work()
    } finally {
      this.#leave()
    }
  }

  /** Leaves it undone, for everybody. */
  end(): void {
    this.#hook?.disable()
    this.#apply(false)
    this.transaction.end()
  }

  #enter(isOwn: boolean): void {
    this.#running.push(isOwn)
    this.#apply(isOwn)
  }

  /** Between two callbacks nothing runs, and the next is most often of the same kind. */
  #leave(): void {
    this.#running.pop()
    if (this.#running.length > 0) this.#apply(this.isRunning)
  }

  #apply(isWanted: boolean): void {
    if (isWanted === this.#isApplied) return
    this.#isApplied = isWanted
    if (isWanted) this.transaction.redo()
    else this.transaction.undo()
    this.transaction.record(isWanted)
    forgetDisk()
  }
}
