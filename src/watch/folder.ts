import { MAX_DEPTH } from '../autoload/tree/budget.js'
import { fs } from '../base/builtins.js'
import { disk, type Kind } from '../base/disk/file-system.js'
import { childPath } from '../base/paths.js'
import { restamp, type Stamp, statOf } from './stamp.js'

/** Says what to follow below a tracked directory. */
export type Filter = (path: string, kind: Kind) => boolean

/** `path` is the file as it was reached, through any links. One that has gone has no stamp. */
export type Report = (path: string, realPath: string, stamp?: Stamp) => void

/** Hears of the folders that come and go. */
export interface FolderObserver {
  added(folder: Folder): void
  removed(folder: Folder): void
  /** The folder holds a link to a file, whose edits its own directory hears nothing of. */
  foundLink(folder: Folder): void
}

/** What one directory held when it was last looked at. Each check reports the difference, and then forgets it. */
export class Folder {
  readonly path: string
  readonly realPath: string
  readonly subfolders = new Map<string, Folder>()
  /** The names that are links to files. */
  readonly links = new Set<string>()
  readonly #stamps = new Map<string, Stamp>()
  readonly #observer: FolderObserver
  readonly #parent: Folder | undefined
  /** A filter for all that it holds, or else the only names that matter, each with the filter for what is below it. */
  readonly #scope: Filter | Map<string, Filter>

  constructor(path: string, scope: Filter | Map<string, Filter>, observer: FolderObserver, parent?: Folder) {
    this.path = path
    this.realPath = disk.realPath(path)
    this.#scope = scope
    this.#observer = observer
    this.#parent = parent
    observer.added(this)
  }

  /** False for the parent of tracked paths, of which only their names matter. */
  get isListed(): boolean {
    return !(this.#scope instanceof Map)
  }

  /** How many files and directories are tracked directly in it. */
  get size(): number {
    return this.#stamps.size + this.subfolders.size
  }

  has(name: string): boolean {
    return this.#stamps.has(name) || this.subfolders.has(name)
  }

  /** Whether a file of this name would be tracked. */
  tracks(name: string): boolean {
    return this.#filterFor(name, 'file') !== undefined
  }

  /** Checks what is directly in it. A directory that has come or gone is reported file by file. */
  check(report: Report): void {
    const names = this.#scope instanceof Map ? this.#scope.keys() : this.#list()
    for (const name of new Set([...names, ...this.#stamps.keys(), ...this.subfolders.keys()]))
      this.checkName(name, report)
  }

  /** Reports each of its files, changed or not. */
  reportFiles(report: Report): void {
    for (const name of this.#stamps.keys()) {
      const path = childPath(this.path, name)
      report(path, this.links.has(name) ? disk.realPath(path) : childPath(this.realPath, name))
    }
  }

  checkDeep(report: Report): void {
    const known = new Set(this.subfolders.values())
    this.check(report)
    for (const subfolder of this.subfolders.values()) if (known.has(subfolder)) subfolder.checkDeep(report)
  }

  checkName(name: string, report: Report): void {
    if (this.#scope instanceof Map && !this.#scope.has(name)) return
    const path = childPath(this.path, name)
    const own = statOf(path, false)
    const isLink = own?.isSymbolicLink() ?? false
    const stats = isLink ? (statOf(path, true) ?? own) : own
    const kind = stats?.isDirectory() ? 'directory' : 'file'
    const known = this.#stamps.get(name)
    // Nearly every check ends here.
    if (known && own?.isFile() && !this.links.has(name)) {
      this.#restamp(name, restamp(path, own, known), childPath(this.realPath, name), report)
      return
    }
    const filter = stats && this.#filterFor(name, kind)
    const realPath = filter && isLink ? disk.realPath(path) : childPath(this.realPath, name)

    const subfolder = this.subfolders.get(name)
    if (subfolder && (!filter || kind === 'file' || subfolder.realPath !== realPath)) {
      this.subfolders.delete(name)
      subfolder.#remove(report)
    }
    this.links.delete(name)
    if (filter && kind === 'file') {
      if (isLink) {
        this.links.add(name)
        this.#observer.foundLink(this)
      }
      this.#restamp(name, restamp(path, stats, known), realPath, report)
      return
    }
    if (this.#stamps.delete(name)) report(path, realPath)
    if (!filter || this.subfolders.has(name) || !this.#mayEnter(realPath)) return
    const added = new Folder(path, filter, this.#observer, this)
    this.subfolders.set(name, added)
    added.check(report)
  }

  #restamp(name: string, stamp: Stamp, realPath: string, report: Report): void {
    if (stamp === this.#stamps.get(name)) return
    this.#stamps.set(name, stamp)
    report(childPath(this.path, name), realPath, stamp)
  }

  #filterFor(name: string, kind: Kind): Filter | undefined {
    if (this.#scope instanceof Map) return this.#scope.get(name)
    return this.#scope(childPath(this.path, name), kind) ? this.#scope : undefined
  }

  #list(): string[] {
    try {
      return fs.readdirSync(this.path)
    } catch {
      return []
    }
  }

  /** A link that leads back up ends the branch, as it does for the loader. */
  #mayEnter(realPath: string, depth = 0): boolean {
    if (!this.#parent) return true
    return this.realPath !== realPath && depth < MAX_DEPTH && this.#parent.#mayEnter(realPath, depth + 1)
  }

  #remove(report: Report): void {
    this.reportFiles(report)
    for (const subfolder of this.subfolders.values()) subfolder.#remove(report)
    this.#observer.removed(this)
  }
}
