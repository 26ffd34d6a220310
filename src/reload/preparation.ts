import { codeOf } from '../base/errors.js'
import { describeHook } from './log.js'
import { Abandoned, type Patience } from './time-limits.js'
import type { Hook } from './units/unit.js'

export interface Manner {
  /** Takes a hook's error, so that work can go on. Without it the error is thrown, and the hook is due again. */
  readonly tolerate: ((error: unknown) => void) | undefined
  /** Whether work waits for a hook however long it takes. */
  readonly isUnlimited: boolean
  isClosed(): boolean
}

/** Runs the `toPrepare` hooks that the present code has not had yet, and the callbacks of `watchFiles`. */
export class Preparation {
  readonly hooks: Hook[] = []
  /** Why no work can run, while a hook is overdue. It is not run a second time meanwhile. */
  stalled: { readonly error: unknown } | undefined
  readonly #callbacks: Set<Hook>
  readonly #patience: Patience
  readonly #onCaughtUp: () => void
  #done = 0

  constructor(callbacks: Set<Hook>, patience: Patience, onCaughtUp: () => void) {
    this.#callbacks = callbacks
    this.#patience = patience
    this.#onCaughtUp = onCaughtUp
  }

  get isDue(): boolean {
    return !this.stalled && (this.#done < this.hooks.length || this.#callbacks.size > 0)
  }

  /** For new code. */
  reset(): void {
    this.#done = 0
    this.stalled = undefined
  }

  async run(manner: Manner): Promise<void> {
    for (const callback of this.#callbacks) {
      this.#callbacks.delete(callback)
      await this.#call(callback, 'watchFiles callback', manner, () => this.#callbacks.delete(callback)).catch(
        (error) => {
          this.#callbacks.add(callback)
          throw error
        },
      )
    }
    for (; this.#done < this.hooks.length; this.#done++)
      await this.#call(this.hooks[this.#done] as Hook, 'toPrepare hook', manner, () => this.#done++)
  }

  async #call(hook: Hook, kind: string, { tolerate, isUnlimited, isClosed }: Manner, countAsDone: () => void) {
    if (isClosed()) throw new Abandoned()
    const work = (async () => hook())()
    try {
      await this.#patience.waitFor(work, { key: hook, name: () => `the ${kind} ${describeHook(hook)}`, isUnlimited })
    } catch (error) {
      if (error instanceof Abandoned) throw error
      if (tolerate) return tolerate(error)
      if (codeOf(error) === 'TYPEWERK_TIMEOUT') this.#stall(error, work, countAsDone)
      throw error
    }
  }

  #stall(error: unknown, work: Promise<unknown>, countAsDone: () => void): void {
    const stalled = { error }
    const resume = (hasPassed: boolean) => {
      if (this.stalled !== stalled) return
      this.stalled = undefined
      if (hasPassed) countAsDone()
      this.#onCaughtUp()
    }
    this.stalled = stalled
    work.then(
      () => resume(true),
      () => resume(false),
    )
  }
}
