import { isObject } from '../../node/loaded-module.js'
import { scopesOn } from '../namespace/holders.js'
import { listingKey } from '../namespace/keys.js'
import type { Slot } from '../namespace/model.js'
import { originOf } from '../namespace/origin.js'
import { joinCpath } from '../naming/cpath.js'
import { noteRead } from '../tracking/evaluation.js'
import { Budget } from '../tree/budget.js'
import { checkNamespace } from './eager-load.js'
import { scopeOn } from './eager-load-part.js'
import type { ListedName } from './list-types.js'
import type { Generation, LoaderNames } from './roles.js'

export function list(core: LoaderNames, generation: Generation, namespace: unknown, deep: boolean): ListedName[] {
  checkNamespace(namespace)
  const holder = scopesOn(namespace).length > 0 ? namespace : scopeOn(core, generation, namespace)?.holder
  // A class whose last child has been deleted is still a name, with nothing to list.
  if (!holder && !originOf(namespace))
    throw new TypeError("expected a namespace such as App.Controllers, but got an object that is none of a loader's")

  const listed: ListedName[] = []
  const budget = new Budget()
  const queue = holder ? [{ holder, prefix: '' }] : []
  for (const { holder, prefix } of queue) {
    for (const slot of slotsOn(holder)) {
      const { definition, cpath } = slot
      const name = joinCpath(prefix, slot.cname)
      const [feed] = deep ? definition.feeds : []
      const isListed = hasValueOfItsOwn(slot, core)
      if (!isListed && !feed) continue
      const value = slot.read()
      if (isListed) listed.push({ name, cpath, value })
      if (!feed || !isObject(value) || queue.some((other) => other.holder === value)) continue
      budget.spend(slot.children?.slots.size ?? 0, feed.directory)
      queue.push({ holder: value, prefix: name })
    }
  }
  return listed.sort((a, b) => (a.name < b.name ? -1 : 1))
}

/** Those of every loader that has put names there. A file that lists them at its top level depends on which there are. */
function slotsOn(holder: object): Slot[] {
  return scopesOn(holder).flatMap((scope) => {
    noteRead(listingKey(scope.key))
    return [...scope.slots.values()].filter(({ role, present }) => role !== 'shadowed' && present)
  })
}

/** A plain directory has none, and nor has a file of types alone, whatever stands beside it. */
function hasValueOfItsOwn({ role, definition, scope, hasOnlyTypes }: Slot, { setupFiles }: LoaderNames): boolean {
  const { file, feeds } = definition
  const { tree, facts } = scope.owner
  if (role !== 'owned' || !file || hasOnlyTypes || setupFiles.has(file.realPath)) return false
  if (feeds.length === 0 && !tree.givesWholeModule(file)) return true
  // Such a name is a key either way, so no listing changes when the file gets its first code.
  noteRead(file.realPath)
  return !facts.isTypesOnly(file.realPath)
}
