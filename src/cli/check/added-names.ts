// The names that no file gives in this run, but that the program may add.

import { listIfReadable } from '../../base/disk/file-system.js'
import { SOURCE_EXTENSION } from '../../base/extensions.js'
import { childPath } from '../../base/paths.js'
import { keyOf } from '../uses/access.js'
import type { Read } from '../uses/found.js'
import { isAssigned } from '../uses/identifiers.js'
import { isUsersValue, lineageOf, type Name } from '../uses/names.js'
import { loaderMethodOf, pathsIn } from '../uses/path-mentions.js'
import type { Uses } from '../uses/uses.js'
import { lettersOf } from './inflections.js'

export function isExtended(name: Name, { escapes }: Uses): boolean {
  return escapes.some(({ of, way }) => of === name && way === 'extended')
}

/** Gives a test for whether the program may put a key on its namespace, at a time that no check has seen. */
export function additionsIn(uses: Uses, missed: readonly Read[]): (read: Read) => boolean {
  const assigned = missed.filter(({ place }) => isAssigned(place))
  const setOnAnything = new Set(uses.others.flatMap(({ place, key }) => (isAssigned(place) ? key : [])))
  const statics = new Set(
    uses.sources.all.flatMap(({ places }) =>
      places.flatMap(({ node }) => ('static' in node && node.static ? keyOf(node) : [])),
    ),
  )
  const passed = new Set(uses.escapes.flatMap(({ of, way }) => (way === 'passed' ? of : [])))
  const mounted = uses.cpaths.filter(({ method }) => method === 'pushDir')
  const elsewhere = missed.length > 0 ? lettersInOtherRoots(uses) : new Set()
  return ({ holder, key }) => {
    const isOwn = isUsersValue(holder) || (!holder.parent && uses.tops.get(holder.core.root) !== holder)
    return (
      isExtended(holder, uses) ||
      assigned.some((other) => other.holder === holder && other.key === key) ||
      // A root may be pushed only under some condition.
      elsewhere.has(lettersOf(key)) ||
      mounted.some(({ name, rest }) => name === holder && rest[0] === key) ||
      (isOwn && statics.has(key)) ||
      (setOnAnything.has(key) && (isOwn || lineageOf(holder).some((name) => passed.has(name))))
    )
  }
}

/** The basenames in the directories that the source pushes, but that are no roots in this run. */
function lettersInOtherRoots({ sources, meanings, tops }: Uses): Set<string> {
  const roots = [...tops.values()].flatMap(({ core }) => [...core.tree.roots.keys()])
  const pushed = sources.all
    .filter(({ text }) => text.includes('pushDir'))
    .flatMap((source) => pathsIn(source, meanings))
    .filter((mention) => loaderMethodOf(mention, meanings) === 'pushDir' && !roots.includes(mention.path))
  const below = (directory: string): string[] =>
    listIfReadable(directory).flatMap(({ name, kind, target }) => [
      lettersOf(name.replace(SOURCE_EXTENSION, '')),
      ...(kind === 'directory' && !target && name !== 'node_modules' ? below(childPath(directory, name)) : []),
    ])
  return new Set(pushed.flatMap(({ path }) => below(path)))
}
