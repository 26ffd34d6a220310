import { TypewerkError } from '../base/errors.js'
import { settlesWithin } from '../base/timing.js'
import type { Log } from './log.js'

/** After this long the log says what is being waited for, and a new save ends the wait. */
const SLOW_MS = 1000
/** After this long the work that needs the step fails. */
const OVERDUE_MS = 6000
/** A step gets this many times as long as it last took, if that is longer. */
const SLACK = 3
/** Nothing is known of a step's first run, which may be a migration. */
const SLOW_AT_FIRST_MS = 10_000
/** Once a step is overdue, those that follow in the same reload may well be waiting for it. */
const AFTER_OVERDUE_MS = 300
const LOOK_EVERY_MS = 100

/** Ends a reload that has been overtaken by a save, or by `close`. */
export class Abandoned extends Error {}

/** A hook or a top-level await of the user's. */
export interface Step {
  /** Stands for the step in every reload. */
  readonly key: unknown
  name(): string
  /** How long it is known to have taken, if it has not been run here before. */
  readonly usualMs?: number
  /** Whether work waits for it however long it takes. */
  readonly isUnlimited?: boolean
  /** Called if it ends after it was overdue. */
  onLateEnd?(hasPassed: boolean): void
}

/** Waits for the user's hooks and top-level awaits, any of which a save may have made endless. */
export class TimeLimits {
  /** Whether a step of the present reload has been overdue. */
  hasRunOut = false
  readonly #tookMs = new Map<unknown, number>()
  readonly #isOvertaken: (isSlow: boolean) => boolean
  readonly #log: Log

  constructor(isOvertaken: (isSlow: boolean) => boolean, log: Log) {
    this.#isOvertaken = isOvertaken
    this.#log = log
  }

  /** Throws what `work` throws, or `Abandoned`, or an error with the code TYPEWERK_TIMEOUT. */
  async waitFor(work: Promise<unknown>, { key, name, usualMs, isUnlimited, onLateEnd }: Step): Promise<void> {
    const started = performance.now()
    const known = this.#tookMs.get(key) ?? usualMs
    const allowance = SLACK * (known ?? 0)
    const slowMs = known === undefined ? SLOW_AT_FIRST_MS : Math.min(Math.max(SLOW_MS, allowance), SLOW_AT_FIRST_MS)
    const overdueMs = Math.max(this.hasRunOut ? AFTER_OVERDUE_MS : OVERDUE_MS, allowance)
    const done = work.then(() => this.#tookMs.set(key, performance.now() - started))
    let isLogged = this.hasRunOut
    while (!(await settlesWithin(done, LOOK_EVERY_MS))) {
      const waited = performance.now() - started
      if (this.#isOvertaken(waited > slowMs)) throw new Abandoned()
      if (waited > overdueMs && !isUnlimited) {
        this.hasRunOut = true
        done.then(
          () => onLateEnd?.(true),
          () => onLateEnd?.(false),
        )
        throw new TypewerkError(
          'TYPEWERK_TIMEOUT',
          `${name()} has not finished in ${(waited / 1000).toFixed(1)} s\n` +
            '  If it never will, mend it and save. If it is only slow, work goes on when it has finished',
        )
      }
      if (waited > slowMs && !isLogged) this.#log.warn(`still waiting for ${name()}`)
      isLogged ||= waited > slowMs
    }
  }
}
