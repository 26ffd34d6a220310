import type { Scope, Slot } from './model.js'

/**
 * A class gets its directory's children when its name is read, and a subclass that imports it never reads that name.
 * So for each superclass of `value`, this reads the name it has in the subclass's namespace or one above.
 */
export function readImportedSuperclasses(value: unknown, slot: Slot): void {
  if (typeof value !== 'function') return
  for (
    let parent = Object.getPrototypeOf(value);
    typeof parent === 'function';
    parent = Object.getPrototypeOf(parent)
  ) {
    const name: unknown = Object.getOwnPropertyDescriptor(parent, 'name')?.value
    for (let scope: Scope | undefined = slot.scope; scope && typeof name === 'string'; scope = scope.parent?.scope) {
      const namesake = scope.slots.get(name)
      if (namesake && onlyLacksItsChildren(namesake)) namesake.read()
    }
  }
}

function onlyLacksItsChildren({ role, loaded, loading, definition: { file, feeds }, scope }: Slot): boolean {
  if (role !== 'owned' || loaded || loading || !file || feeds.length === 0) return false
  return scope.owner.modules.isEvaluated?.(file.realPath) === true
}
