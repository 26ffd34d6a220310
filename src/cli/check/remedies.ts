import { relative } from 'node:path'
import { isIdentifier } from '../../autoload/naming/cpath.js'
import { type Entry, hasOwnName } from '../../autoload/tree/entry.js'
import { cpathOf } from '../../autoload/tree/names.js'
import { PathSet } from '../../autoload/tree/path-set.js'
import type { Tree } from '../../autoload/tree/tree.js'
import { walk } from '../../autoload/tree/walk.js'
import { SOURCE_EXTENSION } from '../../base/extensions.js'
import { groupBy } from '../../base/group-by.js'
import { ancestorsOf, toPosix } from '../../base/paths.js'
import type { Call } from './calls.js'
import { type Fault, isNaming } from './finding.js'

/** The calls that may mend the faults, and that affect no other entry. None repeats one of `made`, so the rounds end. */
export function remediesFor(tree: Tree, faults: readonly Fault[], made: readonly Call[]): Call[] {
  if (faults.length === 0) return []
  const entries = [...walk(tree)]
  const isMade = (method: string, subject: string) =>
    made.some((call) => call.method === method && call.subject === subject)
  const calls = inflections(tree, entries, faults, made)
  const inflected = new Set(calls.flatMap(({ paths }) => paths))
  for (const fault of new Map(faults.map((fault) => [fault.entry.path, fault])).values()) {
    const { entry, kind, exported } = fault
    if (inflected.has(entry.path)) continue
    const subject = exactPattern(tree, entries, entry)
    const isModule = (exported?.length || kind === 'not-a-namespace') && !isMade('asModule', subject)
    const method = kind === 'not-run' ? 'doNotEagerLoad' : isModule ? 'asModule' : 'ignore'
    const hidesFault = method === 'ignore' && !isNaming(fault)
    if (!isMade(method, subject)) calls.push({ method, subject, kind, paths: [entry.path], hidesFault })
  }
  return calls
}

const NEVER_SAFE = new Set(['then', '__proto__', 'name', 'length', 'prototype'])

/**
 * The inflections that mend faults and break nothing. One holds for its basename at every depth, so it is taken
 * only if all the entries with that basename want it, and if none of them has a sibling of that name.
 */
function inflections(tree: Tree, entries: readonly Entry[], faults: readonly Fault[], made: readonly Call[]): Call[] {
  const named = entries.filter(hasOwnName)
  // A file that still lacks its export under a new name gets no third one.
  const renamed = made.filter(({ method, kind }) => method === 'inflect' && kind === 'missing-export')
  const namesakes = groupBy(named, keyOf)
  const taken = new Set(named.map((entry) => cpathOrPath(tree, entry)))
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
  const letters = (name: string) => name.replace(/[^\p{L}\d]/gu, '').toLowerCase()
  const stem = letters(keyOf(namedEntry(entry)))
  const [only, another] = exported ?? []
  // A lone helper, such as `clamp` in `utils.ts`, is no name for its file. A class or a near spelling is.
  if (only !== undefined && another === undefined && (/^\p{Lu}.*\p{Ll}/u.test(only) || letters(only).includes(stem)))
    return only
  return exported?.find((name) => letters(name) === stem)
}

function keyOf(entry: Entry): string {
  return entry.basename.normalize()
}

function stemOf({ path }: Entry): string {
  return path.replace(SOURCE_EXTENSION, '')
}

/** The entry whose basename gives the name: for an nsfile, its directory. */
function namedEntry(entry: Entry): Entry {
  return hasOwnName(entry) || !entry.parent ? entry : namedEntry(entry.parent)
}

/** An entry with a bad name has no cpath, and its path is as unique. */
function cpathOrPath(tree: Tree, entry: Entry): string {
  try {
    return cpathOf(tree, entry)
  } catch {
    return entry.path
  }
}

/** A relative pattern starts at every root, and may be a glob. This finds the shortest that fits no other entry. */
function exactPattern(tree: Tree, entries: readonly Entry[], { path, root }: Pick<Entry, 'path' | 'root'>): string {
  const plain = toPosix(relative(root.path, path)) || '.'
  if (tree.roots.size === 1 && !/[*?{[(]/.test(plain)) return plain

  const candidates = [plain, plain.replace(/[*?{}[\]()!+@|]/g, '\\$&')]
  // `x.ts` would match in both of the roots `app` and `engine`, but `../app/x.ts` leads to one file from either.
  for (const above of [...ancestorsOf(root.path)].slice(1))
    candidates.push(toPosix(`${relative(root.path, above)}/${relative(above, path)}`))
  const fits = (pattern: string) => {
    const set = new PathSet(tree)
    set.add([pattern])
    const others = entries.filter((other) => other.path !== path)
    return set.matches({ path, realPath: path, root }) && !others.some((other) => set.matches(other))
  }
  return candidates.find(fits) ?? plain
}
