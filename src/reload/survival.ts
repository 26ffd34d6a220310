import { evaluation } from '../autoload/tracking/evaluation.js'
import { TypewerkError } from '../base/errors.js'
import { isObject } from '../node/loaded-module.js'
import { patch } from '../node/patches.js'
import type { Engine } from './engine.js'
import type { Unit } from './units/unit.js'

/** Keeps a broken save from ending the development server, by an error that nothing catches or by `process.exit`. */
export class Survival {
  /** Until then the code is what production would run, and it ends the process as it would there. */
  hasReloaded = false
  readonly #engine: Engine
  readonly #expectsSaves: () => boolean
  /** The errors that code has failed to load with, and the units that met each. */
  readonly #loadErrors = new WeakMap<object, Set<Unit>>()
  #unpatch: Array<() => void> = []

  /** `expectsSaves` says whether a save may yet mend what has failed. A script is to end with its error. */
  constructor(engine: Engine, expectsSaves: () => boolean) {
    this.#engine = engine
    this.#expectsSaves = expectsSaves
  }

  start(): void {
    this.#unpatch = [
      patch('escapedErrors', (proceed, [event, error]) => {
        const isEscape = event === 'unhandledRejection' || event === 'uncaughtException'
        return (isEscape && this.#catches(event, error)) || proceed()
      }),
      patch('exitInReload', (proceed, [code]) => {
        if (!this.#refusesExit()) return proceed()
        throw new TypewerkError(
          'TYPEWERK_EXIT',
          `${evaluation.reader ?? 'code that was being reloaded'} called process.exit(${code ?? ''})\n` +
            '  The development server goes on, but in production this ends the process. Mend the cause, and save',
        )
      }),
    ]
  }

  stop(): void {
    for (const unpatch of this.#unpatch.splice(0)) unpatch()
  }

  noteLoadError(error: unknown): void {
    if (!isObject(error)) return
    const units = [...(this.#loadErrors.get(error) ?? []), ...(this.#unit ? [this.#unit] : [])]
    this.#loadErrors.set(error, new Set(units.filter(({ answer }) => answer)))
  }

  get #unit(): Unit | undefined {
    return this.#engine.units.context.current()?.unit
  }

  /** Express 4 and Connect drop the promise of an async handler, and a timer's callback has no caller. */
  #catches(event: string, error: unknown): boolean {
    const current = this.#unit
    const failed = isObject(error) ? this.#loadErrors.get(error) : undefined
    const isRejection = event === 'unhandledRejection'
    if (!failed) return isRejection && process.listenerCount(event) === 0 && Boolean(current?.answer?.(error))
    const answered = (current && failed.has(current) ? [current] : [...failed]).filter((unit) => unit.answer?.(error))
    return answered.length > 0 || (isRejection && this.hasReloaded && this.#expectsSaves())
  }

  #refusesExit(): boolean {
    const isLoadingInUnit = evaluation.reader !== undefined && this.#unit !== undefined
    return this.hasReloaded && (this.#engine.interlock.isInHook || isLoadingInUnit)
  }
}
