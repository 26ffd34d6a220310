import { parseCpath } from '../naming/cpath.js'

type Targeted = (value: never, abspath: string) => void
type CatchAll = (cpath: string, value: never, abspath: string) => void

/** A name that has been loaded, or is about to be unloaded. */
export interface NameEvent {
  readonly cpath: string
  readonly value: unknown
  readonly path: string
}

/** The callbacks of `onLoad`, or those of `onUnload`. */
export class NameCallbacks {
  readonly #targeted = new Map<string, Targeted[]>()
  readonly #catchAll: CatchAll[] = []

  get empty(): boolean {
    return this.#targeted.size === 0 && this.#catchAll.length === 0
  }

  add(cpathOrCallback: string | CatchAll, callback?: Targeted): void {
    if (typeof cpathOrCallback === 'function' && callback === undefined) {
      this.#catchAll.push(cpathOrCallback)
      return
    }
    const cpath = parseCpath(cpathOrCallback as string).join('.')
    this.#targeted.set(cpath, [...(this.#targeted.get(cpath) ?? []), checkCallback(callback)])
  }

  listensFor(cpath: string): boolean {
    return this.#catchAll.length > 0 || this.#targeted.has(cpath)
  }

  /** The callbacks to call for the event. Those that were given this cpath come before those for every name. */
  callsFor({ cpath, value, path }: NameEvent): Array<() => void> {
    return [
      ...(this.#targeted.get(cpath) ?? []).map((callback) => () => callback(value as never, path)),
      ...this.#catchAll.map((callback) => () => callback(cpath, value as never, path)),
    ]
  }
}

export function checkCallback<T>(callback: T | undefined): T {
  if (typeof callback !== 'function') throw new TypeError(`expected a callback function, but got ${typeof callback}`)
  return callback
}

/** Makes every call, whatever the earlier ones threw, and gives what was thrown. */
export function callAll(calls: Iterable<() => void>): unknown[] {
  const errors: unknown[] = []
  for (const call of calls) {
    try {
      call()
    } catch (error) {
      errors.push(error)
    }
  }
  return errors
}

/** One error is thrown as it is, several as an `AggregateError`. */
export function throwCollected(errors: readonly unknown[]): void {
  if (errors.length === 1) throw errors[0]
  if (errors.length > 1)
    throw new AggregateError(errors, `${errors.length} errors were thrown while unloading or reloading`)
}
