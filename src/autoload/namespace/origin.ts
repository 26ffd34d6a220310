import { isObject } from '../../node/loaded-module.js'
import type { Slot } from './model.js'

/** Where a loaded value stands, in terms that a reload doesn't change. */
export interface Origin {
  readonly anchor: object
  readonly mount: readonly string[]
  readonly cpath: string
}

/** Holds no slot: a value that outlives reloads would keep a whole generation alive through it. */
const origins = new WeakMap<object, Origin>()

export function noteOrigin(value: unknown, slot: Slot): void {
  // A file that passes a class on doesn't take it from the name that has its children.
  if (!isObject(value) || (!slot.children && origins.has(value))) return
  const mount = [slot.cname]
  let { scope } = slot
  for (; scope.parent; scope = scope.parent.scope) mount.unshift(scope.parent.cname)
  origins.set(value, { anchor: scope.holder, mount, cpath: slot.cpath })
}

/** The position at which a loader last gave this value. */
export function originOf(value: object): Origin | undefined {
  return origins.get(value)
}
