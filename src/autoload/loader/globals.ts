import { define, put } from '../tracking/transaction.js'

/** Shows a root namespace's names on `globalThis`. */
export class Globals {
  readonly #root: object
  /** The getter installed for each name. It tells our property from one that has replaced it. */
  readonly #getters = new Map<string, () => unknown>()

  constructor(root: object) {
    this.#root = root
  }

  show(cnames: readonly string[]): void {
    for (const [cname, get] of [...this.#getters]) {
      if (cnames.includes(cname)) continue
      if (Object.getOwnPropertyDescriptor(globalThis, cname)?.get === get) define(globalThis, cname, undefined)
      put(this.#getters, cname, undefined)
    }
    for (const cname of cnames) {
      if (cname in globalThis) continue
      const get = () => Reflect.get(this.#root, cname)
      const set = (value: unknown) => {
        Object.defineProperty(globalThis, cname, { value, configurable: true, writable: true, enumerable: true })
      }
      define(globalThis, cname, { get, set, configurable: true })
      put(this.#getters, cname, get)
    }
  }
}
