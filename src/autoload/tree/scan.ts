import { ConflictError } from '../../base/errors.js'
import { barrelNames, type Giver, giverOfOneBinding } from './barrels.js'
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
  /** If that file is under `asBarrel`, the export that has the value: `default`, or the cname. */
  exported: string | undefined
  /** Whether that export may be assigned to later, as `export let` may. */
  isVariable: boolean
  /** Other files that give the name, where their text doesn't show whether they pass on the same value. */
  readonly rivals: Giver[]
  /** Where its children come from. */
  readonly feeds: Feed[]
  /** Files that lost the name to `file`. */
  readonly shadowed: FileEntry[]
}

export interface Scan {
  readonly definitions: ReadonlyMap<string, Definition>
  /** The files under `asBarrel`, also those that give no name. */
  readonly barrels: readonly FileEntry[]
  /** The real paths of the files whose text has decided which names there are. */
  readonly texts: ReadonlySet<string>
  /** By directory path: its entries, once for each name that they define. Collapsed directories are included. */
  readonly listings: ReadonlyMap<string, ReadonlyArray<{ readonly entry: Entry; readonly cname?: string }>>
}

/** Takes what a scan would throw, with the entry that it had reached. */
export type Report = (problem: unknown, entry: Entry) => void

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
export function scan(tree: Tree, feeds: readonly Feed[], report: Report = raise): Scan {
  const budget = new Budget()
  const definitions = new Map<string, Definition>()
  const listings = new Map<string, Array<{ entry: Entry; cname?: string }>>()
  const barrels: FileEntry[] = []
  const texts = new Set<string>()

  const define = (cname: string): Definition => {
    const definition = definitions.get(cname) ?? newDefinition(cname)
    definitions.set(cname, definition)
    return definition
  }

  const addBarrel = (file: FileEntry): string[] => {
    barrels.push(file)
    texts.add(file.realPath)
    const exports = tree.exportsOf(file.realPath)
    for (const text of exports.files) texts.add(text)
    const names = barrelNames(tree, file, exports.names)
    for (const [cname, exported] of names) {
      try {
        addFile(tree, define(cname), { file, exported }, !exports.isConstant(exported))
      } catch (problem) {
        report(problem, file)
      }
    }
    return [...names.keys()]
  }

  const add = (entry: Entry): string => {
    const definition = define(cnameOf(tree, entry))
    if (entry.kind === 'file') addFile(tree, definition, { file: entry, exported: undefined })
    else {
      const contents = tree.nsfile === undefined ? [] : contentsOf(tree, entry, budget)
      const nsfiles = contents.filter(isNsfile)
      // An nsfile that is alone in its directory gets no children, so it may export anything, even a number.
      if (nsfiles.length === 0 || nsfiles.length < contents.length)
        definition.feeds.push({ directory: entry, mount: [] })
      for (const file of nsfiles) addFile(tree, definition, { file, exported: undefined })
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
        const cnames = entry.kind === 'file' && entry.isBarrel ? addBarrel(entry) : [add(entry)]
        for (const cname of cnames) listing.push({ entry, cname })
      } catch (problem) {
        report(problem, entry)
      }
    }
  }

  for (const { directory, mount } of feeds) {
    const [cname, ...rest] = mount
    if (cname === undefined) read(directory)
    else define(cname).feeds.push({ directory, mount: rest })
  }
  return { definitions, barrels, texts, listings }
}

/** The file or first directory that stands for a name in callbacks and messages. */
export function entryOf({ file, feeds }: Definition): Entry {
  return file ?? (feeds[0] as Feed).directory
}

function newDefinition(cname: string): Definition {
  return { cname, file: undefined, exported: undefined, isVariable: false, rivals: [], feeds: [], shadowed: [] }
}

function addFile(tree: Tree, definition: Definition, giver: Giver, isVariable = false): void {
  const { cname, file: earlier, exported } = definition
  const { file } = giver
  if (!earlier) Object.assign(definition, giver, { isVariable })
  else if (!earlier.isBarrel && !file.isBarrel) shadow(tree, definition, earlier, file)
  else {
    const chosen = giverOfOneBinding(tree, cname, { file: earlier, exported }, giver)
    if (!chosen) definition.rivals.push(giver)
    else if (chosen === giver) Object.assign(definition, giver, { isVariable })
  }
}

function shadow(tree: Tree, definition: Definition, winner: FileEntry, file: FileEntry): void {
  const rival = [winner, ...definition.shadowed].find(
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
