// The object that stands for a directory. Each pending name is a getter on it, and each loaded one a plain property.
import type { InspectOptions } from 'node:util'
import { util } from '../../base/builtins.js'
import { evaluation, noteRead } from '../tracking/evaluation.js'
import { anchorKey, listingKey, nameKey } from './keys.js'

type Target = Record<PropertyKey, unknown>

/** Sees which file reads or lists which names at its top level, so that a partial reload knows whom a change concerns. */
class Tracker implements ProxyHandler<Target> {
  key = ''

  get(target: Target, name: PropertyKey): unknown {
    if (evaluation.tracking) this.#note(name)
    return target[name]
  }

  has(target: Target, name: PropertyKey): boolean {
    if (evaluation.tracking) noteRead(listingKey(this.key))
    return name in target
  }

  getOwnPropertyDescriptor(target: Target, name: PropertyKey): PropertyDescriptor | undefined {
    if (evaluation.tracking) noteRead(listingKey(this.key))
    return Reflect.getOwnPropertyDescriptor(target, name)
  }

  ownKeys(target: Target): Array<string | symbol> {
    if (evaluation.tracking) noteRead(listingKey(this.key))
    return Reflect.ownKeys(target)
  }

  #note(name: PropertyKey): void {
    if (typeof name === 'string') noteRead(nameKey(this.key, name))
  }
}

const targets = new WeakMap<object, Target>()
const LABEL = Symbol('label')

/** Has no string keys, so that `toString` and `constructor` are names like any other. */
const PROTOTYPE = Object.create(null, {
  [Symbol.toStringTag]: { value: 'Namespace' },
  [Symbol.toPrimitive]: {
    value(this: Target) {
      return this[LABEL]
    },
  },
  [Symbol.for('nodejs.util.inspect.custom')]: { value: inspect },
})

/**
 * `label` is how it prints, such as `App.Admin`, and `key` is its node in the dependency graph; a root makes its own.
 * Only a namespace that reloads is a Proxy, because a read through one takes about forty times as long.
 */
export function createNamespace(label: string, reloads: boolean, key?: string): object {
  const target: Target = Object.create(PROTOTYPE, { [LABEL]: { value: label, configurable: true } })
  if (!reloads) return target
  const tracker = new Tracker()
  const namespace = new Proxy(target, tracker)
  tracker.key = key ?? anchorKey(namespace)
  targets.set(namespace, target)
  return namespace
}

export function isNamespace(value: object): boolean {
  return Object.getPrototypeOf(value) === PROTOTYPE
}

/** Where a namespace keeps its properties: behind the Proxy if it is one of ours, else on itself. */
export function targetOf(namespace: object): object {
  return targets.get(namespace) ?? namespace
}

const PENDING = { [Symbol.for('nodejs.util.inspect.custom')]: () => '<pending>' }

function inspect(this: Target, depth: number, options: InspectOptions): string {
  const label = `[Namespace ${this[LABEL]}]`
  if (depth < 0) return label
  const descriptors = Object.entries(Object.getOwnPropertyDescriptors(targetOf(this)))
  const shown = descriptors.map(([name, descriptor]) => [name, 'value' in descriptor ? descriptor.value : PENDING])
  return `${label} ${util.inspect(Object.fromEntries(shown), { ...options, depth })}`
}
