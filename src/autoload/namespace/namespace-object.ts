// The object that stands for a directory. Each pending name is a getter on it, and each loaded one a plain property.
import type { InspectOptions } from 'node:util'
import { util } from '../../base/builtins.js'
import { evaluation, noteRead } from '../tracking/evaluation.js'
import { scopesOn } from './holders.js'
import { anchorKey, listingKey, nameKey } from './keys.js'
import { refuseUnknownName } from './unknown-name.js'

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
const proxies = new WeakMap<Target, object>()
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

/** Only the read of a key that a namespace lacks gets as far as its prototype, so this slows no other. */
const STRICT_PROTOTYPE = new Proxy(PROTOTYPE, {
  get(prototype, key, receiver: Target) {
    // Some libraries read from the prototype itself, which has no label.
    if (typeof key === 'string' && Object.hasOwn(receiver, LABEL))
      refuseUnknownName(receiver, proxies.get(receiver) ?? receiver, String(receiver[LABEL]), key)
    return prototype[key]
  },
})

interface Kind {
  /** Only a namespace that reloads is a Proxy, because a read through one takes about forty times as long. */
  readonly reloads: boolean
  readonly strict: boolean
  /** Its node in the dependency graph. A root makes its own. */
  readonly key?: string
}

/** `label` is how it prints, such as `App.Admin`. */
export function createNamespace(label: string, { reloads, strict, key }: Kind): object {
  const target: Target = Object.create(strict ? STRICT_PROTOTYPE : PROTOTYPE, {
    [LABEL]: { value: label, configurable: true },
  })
  if (!reloads) return target
  const tracker = new Tracker()
  const namespace = new Proxy(target, tracker)
  tracker.key = key ?? anchorKey(namespace)
  targets.set(namespace, target)
  proxies.set(target, namespace)
  return namespace
}

export function isNamespace(value: object): boolean {
  return [PROTOTYPE, STRICT_PROTOTYPE].includes(Object.getPrototypeOf(value))
}

/** Where a namespace keeps its properties: behind the Proxy if it is one of ours, else on itself. */
export function targetOf(namespace: object): object {
  return targets.get(namespace) ?? namespace
}

const PENDING = { [Symbol.for('nodejs.util.inspect.custom')]: () => '<pending>' }

function inspect(this: Target, depth: number, options: InspectOptions): string {
  const label = `[Namespace ${this[LABEL]}]`
  if (depth < 0) return label
  const target = targetOf(this)
  const holder = proxies.get(target as Target) ?? this
  const shown = Object.keys(target).map((name) => {
    const isGetter = Object.getOwnPropertyDescriptor(target, name)?.get !== undefined
    const slot = scopesOn(holder)
      .find(({ slots }) => slots.has(name))
      ?.slots.get(name)
    return [name, isGetter ? (slot?.loaded ?? { value: PENDING }).value : Reflect.get(target, name)]
  })
  return `${label} ${util.inspect(Object.fromEntries(shown), { ...options, depth })}`
}
