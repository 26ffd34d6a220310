import type { FileSystem, Listed } from '../../base/disk/file-system.js'
import { SOURCE_EXTENSION, typeScriptTwins } from '../../base/extensions.js'
import { childPath, type PathPatterns } from '../../base/paths.js'
import type { FileExports } from '../exports/file-exports.js'
import type { InflectorLike } from '../naming/inflector.js'
import { Overrides } from '../naming/overrides.js'
import { Budget } from './budget.js'
import { type DirectoryEntry, type Entry, type FileEntry, lineageOf, type Root, rootEntry } from './entry.js'
import { PathSet, type Subject } from './path-set.js'

const SKIPPED_DIRECTORIES = new Set(['node_modules', '__tests__', '__mocks__'])
const SKIPPED_FILE = /\.(?:d|test|spec|gen)\./

/** Why something on disk is no entry. */
export type Omission = 'hidden' | 'not-source' | 'ignored' | 'root' | 'link-cycle'

export type Log = (message: () => string) => void

export interface TreeOptions {
  readonly fileSystem: FileSystem
  readonly inflector: InflectorLike
  readonly nsfile: string | undefined
  readonly log: Log
  /** Takes a real path. */
  readonly exportsOf: (file: string) => FileExports
}

/** A loader's roots and the rules that say what in them is an entry. It holds no listing: every call reads afresh. */
export class Tree {
  readonly roots = new Map<string, Root>()
  readonly ignored: PathSet = new PathSet(this)
  readonly collapsed: PathSet = new PathSet(this)
  readonly notEager: PathSet = new PathSet(this)
  readonly wholeModules: PathSet = new PathSet(this)
  readonly barrels: PathSet = new PathSet(this)
  readonly pathSets = [this.ignored, this.collapsed, this.notEager, this.wholeModules, this.barrels]
  readonly overrides = new Overrides()
  readonly fileSystem: FileSystem
  readonly inflector: InflectorLike
  readonly nsfile: string | undefined
  readonly log: Log
  readonly exportsOf: TreeOptions['exportsOf']
  /** For a directory, a source file last seen in it. While that is there, a reload knows that the directory counts. */
  readonly #sourceSeenIn = new Map<string, string>()

  constructor({ fileSystem, inflector, nsfile, log, exportsOf }: TreeOptions) {
    if (
      nsfile !== undefined &&
      (typeof nsfile !== 'string' || /^$|^\.|[\\/]/.test(nsfile) || SOURCE_EXTENSION.test(nsfile))
    ) {
      throw new TypeError(`nsfile must be a basename with no extension, such as 'index', but is ${String(nsfile)}`)
    }
    this.fileSystem = fileSystem
    this.inflector = inflector
    this.nsfile = nsfile
    this.log = log
    this.exportsOf = exportsOf
  }

  setRoot(path: string, root: Root | undefined): void {
    if (root) this.roots.set(path, root)
    else this.roots.delete(path)
    for (const set of this.pathSets) set.rootsChanged()
    this.#sourceSeenIn.clear()
  }

  ignore(patterns: PathPatterns): void {
    this.ignored.add(patterns)
    this.#sourceSeenIn.clear()
  }

  /** The roots that are not ignored, in the order they were pushed. */
  rootEntries(): DirectoryEntry[] {
    return [...this.roots.values()].map(rootEntry).filter((entry) => !this.ignored.matches(entry))
  }

  /** The entries directly in `directory`, sorted. */
  list(directory: DirectoryEntry, budget = new Budget()): Entry[] {
    const entries = this.candidates(directory, budget)
    const paths = new Set(entries.filter(({ kind }) => kind === 'file').map(({ path }) => path))
    return entries.filter((entry) => {
      if (entry.kind === 'file') return !typeScriptTwins(entry.path).some((twin) => paths.has(twin))
      if (this.#holdsSource(entry, budget)) return true
      this.log(() => `directory ${entry.path} is skipped because it has no source files`)
      return false
    })
  }

  /** As `list`, but with directories that hold no source, and with compiled files beside their source. */
  candidates(directory: DirectoryEntry, budget: Budget): Entry[] {
    return budget
      .read(this.fileSystem, directory)
      .map((listed) => this.classify(directory, listed))
      .filter((entry) => typeof entry !== 'string')
  }

  classify(parent: DirectoryEntry, { name, kind, target }: Listed): Entry | Omission {
    if (name.startsWith('.')) return 'hidden'
    const path = childPath(parent.path, name)
    const realPath = target ?? (parent.realPath === parent.path ? path : childPath(parent.realPath, name))
    const { root } = parent
    const linked = parent.linked || target !== undefined

    if (kind === 'file') {
      if (!SOURCE_EXTENSION.test(name)) return 'not-source'
      const basename = name.slice(0, name.lastIndexOf('.'))
      const isNsfile = basename === this.nsfile
      // `index.node.ts` is an index too. A file such as `index.controller.ts` gets a name if `inflect` gives it one.
      const isIndex = basename === 'index' || (name.startsWith('index.') && !this.overrides.get(basename))
      if (isNsfile ? !namesNamespace(parent) : isIndex || SKIPPED_FILE.test(name)) return 'hidden'
      const subject = { path, realPath, root }
      if (this.ignored.matches(subject)) return 'ignored'
      const isBarrel = !isNsfile && this.#isBarrel(subject, parent)
      return { kind, path, realPath, basename, root, linked, parent, isNsfile, isBarrel }
    }

    if (SKIPPED_DIRECTORIES.has(name)) return 'hidden'
    if (this.#isRoot(path, linked ? undefined : realPath)) return 'root'
    if (linked && leadsBack(parent, realPath)) return 'link-cycle'
    const subject = { path, realPath, root }
    if (this.ignored.matches(subject)) return 'ignored'
    const collapsed = this.collapsed.matches(subject)
    return { kind, path, realPath, basename: name, root, linked, parent, depth: parent.depth + 1, collapsed }
  }

  /** Whether the file's name gives its whole module. */
  givesWholeModule(file: FileEntry): boolean {
    const { wholeModules } = this
    return (
      !file.isBarrel && wholeModules.patterns.length > 0 && lineageOf(file).some((each) => wholeModules.matches(each))
    )
  }

  /** Of `asBarrel` and `asModule`, the one that matches nearer to the file decides. If both match alike, `asModule` does. */
  #isBarrel(subject: Subject, parent: DirectoryEntry | undefined): boolean {
    if (this.barrels.patterns.length === 0 || this.wholeModules.matches(subject)) return false
    return this.barrels.matches(subject) || (parent !== undefined && this.#isBarrel(parent, parent.parent))
  }

  #isRoot(path: string, realPath: string | undefined): boolean {
    for (const root of this.roots.values()) if (root.path === path || root.realPath === realPath) return true
    return false
  }

  #holdsSource(directory: DirectoryEntry, budget: Budget): boolean {
    const seen = this.#sourceSeenIn.get(directory.path)
    if (seen !== undefined && this.fileSystem.kindOf(seen) === 'file') return true
    const found = this.#findSource(directory, budget)
    if (found && !found.linked) this.#sourceSeenIn.set(directory.path, found.realPath)
    else this.#sourceSeenIn.delete(directory.path)
    return found !== undefined
  }

  #findSource(directory: DirectoryEntry, budget: Budget): Entry | undefined {
    const subdirectories: DirectoryEntry[] = []
    for (const listed of budget.read(this.fileSystem, directory)) {
      const entry = this.classify(directory, listed)
      if (typeof entry === 'string') continue
      if (entry.kind === 'file') return entry
      subdirectories.push(entry)
    }
    for (const subdirectory of subdirectories) {
      const found = this.#findSource(subdirectory, budget)
      if (found) return found
    }
    return undefined
  }
}

/** False for a root and for what is collapsed into one: an nsfile there has no namespace to define. */
function namesNamespace(directory: DirectoryEntry): boolean {
  return directory.parent !== undefined && (!directory.collapsed || namesNamespace(directory.parent))
}

function leadsBack(directory: DirectoryEntry | undefined, realPath: string): boolean {
  return directory !== undefined && (directory.realPath === realPath || leadsBack(directory.parent, realPath))
}
