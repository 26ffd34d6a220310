import { evaluation } from '../autoload/tracking/evaluation.js'
import { TypewerkError } from '../base/errors.js'
import { isObject } from '../node/loaded-module.js'
import { patch } from '../node/patches.js'
import type { Unit } from './units/unit.js'

export interface Surroundings {
  currentUnit(): Unit | undefined
  /** Whether the running code is a hook, or a file that is being loaded between units. */
  isInTask(): boolean
  /** Whether saves are expected to mend what has failed. A script is to end with its error. */
  awaitsSaves(): boolean
}

const active = new Set<Survival>()
let isInstalled = false

export class Survival {
  /** Until then the code is what production would run, and it ends the process as it would there. */
  hasReloaded = false
  readonly #surroundings: Surroundings
  /** The errors that code has failed to load with, and the units that met each. */
  readonly #loadErrors = new WeakMap<object, Set<Unit>>()

  constructor(surroundings: Surroundings) {
    this.#surroundings = surroundings
  }

  start(): void {
    active.add(this)
    if (isInstalled) return
    isInstalled = true
    // A listener would change what happens to every other error, and the program's own may end the process.
    patch('escapedErrors', (proceed, [event, error]) => {
      const isEscape = event === 'unhandledRejection' || event === 'uncaughtException'
      return (isEscape && [...active].some((each) => each.#catches(event, error))) || proceed()
    })
    patch('exitInReload', (proceed, [code]) => {
      if (![...active].some((each) => each.#refusesExit())) return proceed()
      throw new TypewerkError(
        'TYPEWERK_EXIT',
        `${evaluation.reader ?? 'code that was being reloaded'} called process.exit(${code ?? ''})\n` +
          '  The development server goes on, but in production this ends the process. Mend the cause, and save',
      )
    })
  }

  stop(): void {
    active.delete(this)
  }

  noteLoadError(error: unknown, unit: Unit | undefined): void {
    if (!isObject(error)) return
    const units = [...(this.#loadErrors.get(error) ?? []), ...(unit ? [unit] : [])]
    this.#loadErrors.set(error, new Set(units.filter(({ answer }) => answer)))
  }

  /** Express 4 and Connect drop the promise of an async handler, and a timer's callback has no caller. */
  #catches(event: string, error: unknown): boolean {
    const victims = isObject(error) ? this.#loadErrors.get(error) : undefined
    const isRejection = event === 'unhandledRejection'
    if (!victims)
      return (
        isRejection && process.listenerCount(event) === 0 && Boolean(this.#surroundings.currentUnit()?.answer?.(error))
      )
    const current = this.#surroundings.currentUnit()
    const isAnswered =
      (current && victims.has(current) ? [current] : [...victims]).filter((unit) => unit.answer?.(error)).length > 0
    return isAnswered || (isRejection && this.hasReloaded && this.#surroundings.awaitsSaves())
  }

  #refusesExit(): boolean {
    const { currentUnit, isInTask } = this.#surroundings
    return this.hasReloaded && (isInTask() || (evaluation.reader !== undefined && currentUnit() !== undefined))
  }
}
