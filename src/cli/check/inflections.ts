import { isIdentifier, joinCpath } from '../../autoload/naming/cpath.js'
import { type Entry, hasOwnName } from '../../autoload/tree/entry.js'
import { cpathOf } from '../../autoload/tree/names.js'
import type { Tree } from '../../autoload/tree/tree.js'
import { SOURCE_EXTENSION } from '../../base/extensions.js'
import { groupBy } from '../../base/group-by.js'
import { exportedNames } from '../../generate/source/exports.js'
import type { Call } from './calls.js'
import type { Fault } from './finding.js'

const NEVER_SAFE = new Set(['then', '__proto__', 'name', 'length', 'prototype'])

/**
 * The inflections that mend faults and break nothing. One holds for its basename at every depth, so it is taken
 * only if all the entries with that basename want it, and if none of them has a sibling of that name.
 */
export function inflections(
  tree: Tree,
  entries: readonly Entry[],
  faults: readonly Fault[],
  made: readonly Call[],
): Call[] {
  const named = entries.filter(hasOwnName)
  // A file that still lacks its export under a new name gets no third one.
  const renamed = made.filter(({ method, kind }) => method === 'inflect' && kind === 'missing-export')
  const namesakes = groupBy(named, keyOf)
  const taken = new Set([
    ...named.map((entry) => cpathOrPath(tree, entry)),
    ...entries.flatMap((entry) => barrelCpaths(tree, entry)),
  ])
  return [...groupBy(faults, ({ entry }) => keyOf(namedEntry(entry)))].flatMap(([key, group]) => {
    const [name, ...others] = group.map(wantedName)
    if (name === undefined || others.some((other) => other !== name) || renamed.some(({ subject }) => subject === key))
      return []
    if (!isIdentifier(name) || NEVER_SAFE.has(name) || SOURCE_EXTENSION.test(key)) return []
    // A directory that holds a file's children is renamed along with it.
    const faulty = new Set(group.flatMap(({ entry }) => [entry.path, namedEntry(entry).path, stemOf(entry)]))
    const affected = namesakes.get(key) ?? []
    const cpaths = affected.map(({ parent }) => [parent && cpathOrPath(tree, parent), name].filter(Boolean).join('.'))
    if (!affected.every(({ path }) => faulty.has(path)) || cpaths.some((cpath) => taken.has(cpath))) return []
    for (const cpath of cpaths) taken.add(cpath)
    return { method: 'inflect', subject: key, name, kind: group[0].kind, paths: group.map(({ entry }) => entry.path) }
  })
}

/** The name that would mend the fault. */
function wantedName({ kind, entry, exported }: Fault): string | undefined {
  if (kind === 'invalid-name') {
    const words = keyOf(entry).match(/[\p{L}\p{M}\d]+/gu) ?? []
    const name = words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('')
    return name.replace(/^\d/, '_$&')
  }
  const stem = lettersOf(keyOf(namedEntry(entry)))
  const [only, another] = exported ?? []
  // A lone helper, such as `clamp` in `utils.ts`, is no name for its file. A class or a near spelling is.
  if (only !== undefined && another === undefined && (/^\p{Lu}.*\p{Ll}/u.test(only) || lettersOf(only).includes(stem)))
    return only
  return exported?.find((name) => lettersOf(name) === stem)
}

/** What a name and a basename have in common, however each is spelled. */
export function lettersOf(name: string): string {
  return name.replace(/[^\p{L}\d]/gu, '').toLowerCase()
}

function keyOf(entry: Entry): string {
  return entry.basename.normalize()
}

export function stemOf({ kind, path }: Entry): string {
  return kind === 'file' ? path.replace(SOURCE_EXTENSION, '') : path
}

/** The entry whose basename gives the name: for an nsfile, its directory. */
export function namedEntry(entry: Entry): Entry {
  return hasOwnName(entry) || !entry.parent || (entry.kind === 'file' && entry.isBarrel)
    ? entry
    : namedEntry(entry.parent)
}

function barrelCpaths(tree: Tree, entry: Entry): string[] {
  if (entry.kind !== 'file' || !entry.isBarrel) return []
  return exportedNames(entry.realPath).map((name) => joinCpath(cpathOrPath(tree, entry), name))
}

/** An entry with a bad name has no cpath, and its path is as unique. */
function cpathOrPath(tree: Tree, entry: Entry): string {
  try {
    return cpathOf(tree, entry)
  } catch {
    return entry.path
  }
}
