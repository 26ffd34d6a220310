import type { Exports } from '../../node/loaded-module.js'
import type { Binding, Getter, ModuleRecord } from './record.js'
import { bindingsOf } from './resolve-export.js'

export function getterOf({ module, key }: Binding): Getter {
  return key === null ? () => namespaceOfRecord(module) : module.getter(key)
}

/** What `import * as` gives. */
export function namespaceOfRecord(module: ModuleRecord): Exports {
  if (module.namespace) return module.namespace
  const getters = new Map<string, Getter>()
  for (const [name, binding] of bindingsOf(module)) getters.set(name, getterOf(binding))
  module.namespace = createNamespace(getters)
  return module.namespace
}

/** Reading this key makes a namespace show its values. A WeakMap of the handlers would slow garbage collection. */
const SHOW_VALUES = Symbol('show values')

/** A module namespace exotic object: sorted, live and immutable. */
export function createNamespace(getters: ReadonlyMap<string, Getter>): Exports {
  const target: Exports = Object.create(null)
  for (const name of [...getters.keys()].sort()) target[name] = undefined
  Object.seal(Object.defineProperty(target, Symbol.toStringTag, { value: 'Module' }))
  const traps = new Traps(target, getters)
  traps.showValues()
  return new Proxy(target, traps)
}

/** `console.log` and debuggers look behind a Proxy, so the values are copied there when they may have changed. */
export function showValues(namespace: Exports | undefined): void {
  if (namespace) Reflect.get(namespace, SHOW_VALUES)
}

class Traps implements ProxyHandler<Exports> {
  readonly #target: Exports
  readonly #getters: ReadonlyMap<string | symbol, Getter>

  constructor(target: Exports, getters: ReadonlyMap<string, Getter>) {
    this.#target = target
    this.#getters = getters
  }

  showValues(): void {
    // Reading an `export * as` creates that namespace, which would read its own in turn. A long chain of those would
    // overflow the stack.
    if (showing) return
    showing = true
    for (const [name, get] of this.#getters) {
      try {
        this.#target[name as string] = get()
      } catch {
        // It is not initialized yet.
      }
    }
    showing = false
  }

  get(target: Exports, name: string | symbol): unknown {
    const get = this.#getters.get(name)
    if (get) return get()
    return name === SHOW_VALUES ? this.showValues() : Reflect.get(target, name)
  }

  set(): boolean {
    return false
  }

  getOwnPropertyDescriptor(target: Exports, name: string | symbol): PropertyDescriptor | undefined {
    const get = this.#getters.get(name)
    if (get) target[name as string] = get()
    return Reflect.getOwnPropertyDescriptor(target, name)
  }

  defineProperty(target: Exports, name: string | symbol, wanted: PropertyDescriptor): boolean {
    const present = this.getOwnPropertyDescriptor(target, name)
    if (typeof name === 'symbol' || !present) return Reflect.defineProperty(target, name, wanted)
    return Object.entries(wanted).every(
      ([field, value]) => field in present && Object.is(Reflect.get(present, field), value),
    )
  }
}

let showing = false
