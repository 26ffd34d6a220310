import { put } from '../tracking/transaction.js'
import type { Scope } from './model.js'

/** Several loaders can fill one object, each with a scope of its own. */
const scopesByHolder = new WeakMap<object, readonly Scope[]>()

export function scopesOn(holder: object): Scope[] {
  return scopesByHolder.get(holder)?.filter((scope) => !scope.stale) ?? []
}

/** An object that outlived a reload, such as a package's class, still has the names of its old scope. */
export function closeStaleScopes(holder: object): void {
  for (const scope of scopesByHolder.get(holder) ?? []) if (scope.stale) scope.close()
}

export function joinHolder(scope: Scope): void {
  put(scopesByHolder, scope.holder, [...scopesOn(scope.holder).filter((other) => other !== scope), scope])
}

export function leaveHolder(scope: Scope): void {
  const others = scopesByHolder.get(scope.holder)?.filter((other) => other !== scope)
  put(scopesByHolder, scope.holder, others)
}

/** After a loader has removed names from these objects, another loader's files that they had shadowed get them. */
export function claimVacantNames(holders: Iterable<object>): void {
  for (const holder of holders) {
    for (const scope of scopesOn(holder)) {
      for (const slot of scope.slots.values()) {
        if (slot.role !== 'owned' && !Object.hasOwn(scope.target, slot.cname)) slot.claim()
      }
    }
  }
}
