import type { InflectorLike } from '../naming/inflector.js'

/** A pushed directory. */
export interface Root {
  readonly path: string
  readonly realPath: string
  /** The class or object that `pushDir` was given as its namespace. `undefined` stands for the loader's own root. */
  readonly anchor: object | undefined
  /** The cnames from the anchor down to the root's namespace: `['Admin', 'Reports']`. */
  readonly mount: readonly string[]
  /** The cpath of the root's namespace; empty for the loader's root namespace. */
  readonly cpath: string
  readonly inflector: InflectorLike | undefined
}

interface EntryBase {
  /** The path through any links, which gives the name. */
  readonly path: string
  /** The path with links resolved, which identifies the module. */
  readonly realPath: string
  /** Without a file's extension. */
  readonly basename: string
  readonly root: Root
  /** Whether a link below the root leads here. */
  readonly linked: boolean
}

export interface FileEntry extends EntryBase {
  readonly kind: 'file'
  readonly parent: DirectoryEntry
  /** Whether the file defines its directory's namespace instead of a name of its own. */
  readonly isNsfile: boolean
  /** Whether it is under `asBarrel`, and so gives its exports to its directory's namespace instead. */
  readonly isBarrel: boolean
}

export interface DirectoryEntry extends EntryBase {
  readonly kind: 'directory'
  /** A root has none. */
  readonly parent: DirectoryEntry | undefined
  readonly depth: number
  readonly collapsed: boolean
}

export type Entry = FileEntry | DirectoryEntry

export function rootEntry(root: Root): DirectoryEntry {
  const { path, realPath } = root
  return {
    kind: 'directory',
    path,
    realPath,
    basename: '',
    root,
    linked: false,
    parent: undefined,
    depth: 0,
    collapsed: false,
  }
}

/** The entries from the root down to `entry`, both included. */
export function lineageOf(entry: Entry): Entry[] {
  return entry.parent ? [...lineageOf(entry.parent), entry] : [entry]
}

/** Whether the entry adds a segment to cpaths. Roots, collapsed directories, nsfiles and barrels don't. */
export function hasOwnName(entry: Entry): boolean {
  return entry.kind === 'file' ? !entry.isNsfile && !entry.isBarrel : entry.parent !== undefined && !entry.collapsed
}
