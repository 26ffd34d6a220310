import { isObject } from '../../node/loaded-module.js'
import type { Slot } from './model.js'

/** Where a loaded value stands, in terms that a reload doesn't change. */
export interface Origin {
  readonly anchor: object
  readonly mount: readonly string[]
  readonly cpath: string
}

/** An origin has no reference to its slot. A package's class outlives reloads, and would keep all old code alive by it. */
const origins = new WeakMap<object, Origin>()

export function noteOrigin(value: unknown, slot: Slot): void {
  // One class may have two names, as when a file re-exports it. The name that has children wins, and else the first.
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
