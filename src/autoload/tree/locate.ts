import type { Kind } from '../../base/disk/file-system.js'
import { childPath, isWithin, segmentsBelow } from '../../base/paths.js'
import { type DirectoryEntry, type Entry, lineageOf, type Root, rootEntry } from './entry.js'
import type { PathSet } from './path-set.js'
import type { Omission, Tree } from './tree.js'

/**
 * The entry at an absolute path, or why there is none. It reads no listing and names nothing.
 * With `isReal` the path is known to hold no link, and the disk is not asked.
 */
export function locate(tree: Tree, path: string, kind: Kind, isReal = false): Entry | Omission | 'unmanaged' {
  const place = placeOf(tree, path) ?? placeOf(tree, tree.fileSystem.realPath(path))
  if (!place) return 'unmanaged'
  let entry: Entry | Omission = rootEntry(place.root)
  if (tree.ignored.matches(entry)) return 'ignored'
  for (const [index, name] of place.segments.entries()) {
    const parent = entry as DirectoryEntry
    const unresolved = childPath(parent.realPath, name)
    const realPath = isReal ? unresolved : tree.fileSystem.realPath(unresolved)
    const target = realPath === unresolved ? undefined : realPath
    entry = tree.classify(parent, { name, kind: index === place.segments.length - 1 ? kind : 'directory', target })
    if (typeof entry === 'string') break
  }
  return entry
}

/** The innermost root that holds `path`, by either of the root's spellings, and the way down from it. */
export function placeOf(tree: Tree, path: string): { root: Root; segments: string[] } | undefined {
  let best: { root: Root; segments: string[] } | undefined
  for (const root of tree.roots.values()) {
    const base = isWithin(path, root.path) ? root.path : isWithin(path, root.realPath) ? root.realPath : undefined
    if (base === undefined) continue
    const segments = segmentsBelow(base, path)
    if (!best || segments.length < best.segments.length) best = { root, segments }
  }
  return best
}

/** Whether `path` lies in a root with nothing ignored on the way down. Unlike an entry, it need not have a name. */
export function covers(tree: Tree, path: string): boolean {
  const place = placeOf(tree, path)
  if (!place || place.segments.includes('node_modules')) return false
  if (tree.ignored.patterns.length === 0) return true
  const { root } = place
  let subject = { path: root.path, realPath: root.realPath, root }
  for (const name of place.segments) {
    if (tree.ignored.matches(subject)) return false
    subject = { path: childPath(subject.path, name), realPath: childPath(subject.realPath, name), root }
  }
  return !tree.ignored.matches(subject)
}

/** Whether the set matches the entry or a directory between it and its root. */
export function matchesLineage(set: PathSet, entry: Entry): boolean {
  return set.patterns.length > 0 && lineageOf(entry).some((ancestor) => set.matches(ancestor))
}
