// What a package may have seen of the shared objects as it was loaded ahead. Data properties can't be watched, so it is
// taken to have read each one that it can reach by the names in its text.
import { isObject } from '../../node/loaded-module.js'
import { keysToCompare, SETTINGS, type Setting } from '../../node/shared-objects.js'
import type { Properties, Read, SharedState } from './shared-state.js'
import { isSame, type Key } from './writes.js'

const BETWEEN_WORDS = /[^\w$]+/

export type SettingValues = ReadonlyMap<Setting, string | undefined>

export function readSettings(): SettingValues {
  return new Map(SETTINGS.map((setting) => [setting, JSON.stringify(setting.read())]))
}

/** Names a setting that has another value now. */
export function changedSetting(values: Iterable<readonly [Setting, string | undefined]>): string | undefined {
  for (const [{ names, read }, value] of values) if (JSON.stringify(read()) !== value) return names[0]
  return undefined
}

export class Inputs {
  readonly #words = new Set<string>()
  readonly #objects = new Map<object, Properties>()
  readonly #hasFetch: boolean
  readonly #reads: readonly Read[]
  readonly #settings: ReadonlyArray<readonly [Setting, string | undefined]>

  constructor(sources: Iterable<string>, state: SharedState, settings: SettingValues) {
    for (const source of sources) for (const word of source.split(BETWEEN_WORDS)) this.#words.add(word)
    this.#hasFetch = state.hasFetch
    this.#reads = state.reads
    this.#settings = [...settings].filter(([{ names }]) => names.some((name) => this.#words.has(name)))
    const reached = new Set(state.roots)
    for (const object of reached) {
      const properties = state.objects.get(object)?.properties
      if (!properties) continue
      const named = [...properties].filter(([key]) => this.#isNamed(key))
      this.#objects.set(object, new Map(named))
      // What lies behind a private name, such as the state of `process.stdout`, changes all the time.
      for (const [key, { value }] of named)
        if (isObject(value) && typeof key === 'string' && !key.startsWith('_')) reached.add(value)
    }
  }

  /** Names one that the package would find different now. It reads the getters that the package would read. */
  changed(): string | undefined {
    for (const [object, then] of this.#objects) {
      // An accessor counts only if the package has used it, and is then among the reads.
      for (const [key, before] of then)
        if (!before.get && !isSame(before, Reflect.getOwnPropertyDescriptor(object, key))) return String(key)
      const added = keysToCompare(object, this.#hasFetch).find((key) => !then.has(key) && this.#isNamed(key))
      if (added !== undefined) return String(added)
    }
    const read = this.#reads.find(({ object, key, value }) => !Object.is(Reflect.get(object, key), value))
    return read?.key ?? changedSetting(this.#settings)
  }

  #isNamed(key: Key): boolean {
    if (typeof key === 'string') return this.#words.has(key)
    // Only a symbol from `Symbol.for` can be had by its name.
    const words = Symbol.keyFor(key)?.split(BETWEEN_WORDS)
    return words?.every((word) => this.#words.has(word)) ?? false
  }
}
