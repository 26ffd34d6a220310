import { ConflictError } from '../../base/errors.js'
import { Budget } from './budget.js'
import type { DirectoryEntry, Entry, FileEntry } from './entry.js'
import { cnameOf, cpathOf } from './names.js'
import type { Tree } from './tree.js'

/**
 * A directory whose entries become the names of a namespace. A root that was pushed with `namespace: 'Admin.Reports'`
 * starts as a feed of the top level with those two cnames in `mount`, and loses one at each level on the way down.
 */
export interface Feed {
  readonly directory: DirectoryEntry
  readonly mount: readonly string[]
}

/** All that the tree says about one name. */
export interface Definition {
  readonly cname: string
  /** The file that gives the value. A namespace made for directories has none. */
  file: FileEntry | undefined
  /** Where its children come from. */
  readonly feeds: Feed[]
  /** Files that lost the name to `file`. */
  readonly shadowed: FileEntry[]
}

export interface Scan {
  readonly definitions: ReadonlyMap<string, Definition>
  /** By directory path: its entries, each with the name it defines, if any. Collapsed directories are included. */
  readonly listings: ReadonlyMap<string, ReadonlyArray<{ readonly entry: Entry; readonly cname?: string }>>
}

/** The feeds of the namespace that hangs directly on `anchor`. */
export function rootFeeds(tree: Tree, anchor: object | undefined): Feed[] {
  return tree
    .rootEntries()
    .filter(({ root }) => root.anchor === anchor)
    .map((directory) => ({ directory, mount: directory.root.mount }))
}

/**
 * Reads the names of one namespace. A bad name or a clash is thrown, unless `report` takes it; then the entry at
 * fault is left out and the scan goes on.
 */
export function scan(tree: Tree, feeds: readonly Feed[], report: (problem: unknown) => void = raise): Scan {
  const budget = new Budget()
  const definitions = new Map<string, Definition>()
  const listings = new Map<string, Array<{ entry: Entry; cname?: string }>>()

  const define = (cname: string): Definition => {
    const definition = definitions.get(cname) ?? { cname, file: undefined, feeds: [], shadowed: [] }
    definitions.set(cname, definition)
    return definition
  }

  const add = (entry: Entry): string => {
    const definition = define(cnameOf(tree, entry))
    if (entry.kind === 'file') addFile(tree, definition, entry)
    else {
      const contents = tree.nsfile === undefined ? [] : contentsOf(tree, entry, budget)
      const nsfiles = contents.filter(isNsfile)
      // An nsfile that is alone in its directory gets no children, so it may export anything, even a number.
      if (nsfiles.length === 0 || nsfiles.length < contents.length)
        definition.feeds.push({ directory: entry, mount: [] })
      for (const nsfile of nsfiles) addFile(tree, definition, nsfile)
    }
    return definition.cname
  }

  const read = (directory: DirectoryEntry): void => {
    const listing: Array<{ entry: Entry; cname?: string }> = []
    listings.set(directory.path, listing)
    for (const entry of tree.list(directory, budget)) {
      if (isNsfile(entry)) continue
      if (entry.kind === 'directory' && entry.collapsed) {
        listing.push({ entry })
        read(entry)
        continue
      }
      try {
        listing.push({ entry, cname: add(entry) })
      } catch (problem) {
        report(problem)
      }
    }
  }

  for (const { directory, mount } of feeds) {
    const [cname, ...rest] = mount
    if (cname === undefined) read(directory)
    else define(cname).feeds.push({ directory, mount: rest })
  }
  return { definitions, listings }
}

/** The file or first directory that stands for a name in callbacks and messages. */
export function entryOf({ file, feeds }: Definition): Entry {
  return file ?? (feeds[0] as Feed).directory
}

function addFile(tree: Tree, definition: Definition, file: FileEntry): void {
  if (!definition.file) {
    definition.file = file
    return
  }
  const rival = [definition.file, ...definition.shadowed].find(
    (other) => other.isNsfile || file.isNsfile || other.parent.path === file.parent.path,
  )
  if (rival) {
    throw new ConflictError(
      `both ${rival.path} and ${file.path} define ${cpathOf(tree, file)}\n  Rename, remove or ignore one of them`,
      [rival.path, file.path],
    )
  }
  definition.shadowed.push(file)
}

/** A directory's entries, with those of collapsed directories in their place. */
function contentsOf(tree: Tree, directory: DirectoryEntry, budget: Budget): Entry[] {
  return tree
    .list(directory, budget)
    .flatMap((entry) => (entry.kind === 'directory' && entry.collapsed ? contentsOf(tree, entry, budget) : [entry]))
}

function isNsfile(entry: Entry): entry is FileEntry & { isNsfile: true } {
  return entry.kind === 'file' && entry.isNsfile
}

function raise(problem: unknown): never {
  throw problem
}
