import { basename, dirname } from 'node:path'
import { LimitError } from '../base/errors.js'
import { type Filter, Folder, type FolderObserver, type Report } from './folder.js'

/** Links can lead to one directory a great many times. */
const MAX_FOLDERS = 100_000

/** The state of some files and directories on disk. Only this decides what has changed: a watcher says where to look. */
export class Snapshot implements FolderObserver {
  readonly folders = new Set<Folder>()
  /** The folders that hold links to files. */
  readonly linking = new Set<Folder>()
  readonly report: Report
  observer: (Pick<FolderObserver, 'added' | 'removed'> & { gainedName(folder: Folder): void }) | undefined
  /** A path is tracked as a name in its parent, which also sees it come, go and be replaced. */
  readonly #parents = new Map<string, { folder: Folder; names: Map<string, Filter> }>()
  readonly #byPath = new Map<string, Folder>()

  constructor(report: Report) {
    this.report = report
  }

  /**
   * Follows a file, or what `filter` accepts below a directory. It need not exist. What is there now is reported only
   * if it was written after `since`, and else goes to `onFound`.
   */
  track(path: string, filter: Filter, since = Number.POSITIVE_INFINITY, onFound?: Report): void {
    const directory = dirname(path)
    let parent = this.#parents.get(directory)
    if (!parent) {
      const names = new Map<string, Filter>()
      parent = { names, folder: new Folder(directory, names, this) }
      this.#parents.set(directory, parent)
    }
    const name = basename(path)
    if (parent.names.has(name)) return
    parent.names.set(name, filter)
    parent.folder.checkName(name, (found, realPath, stamp) => {
      if (stamp && Math.floor(stamp.ctimeMs) > since) this.report(found, realPath, stamp)
      else onFound?.(found, realPath, stamp)
    })
    this.observer?.gainedName(parent.folder)
  }

  /** Whether the file is followed, or would be if it were there. */
  covers(file: string): boolean {
    const [directory, name] = [dirname(file), basename(file)]
    const folder = this.#byPath.get(directory)
    return Boolean(folder?.has(name) || folder?.tracks(name) || this.#parents.get(directory)?.names.has(name))
  }

  /** The directories that hold the tracked paths. */
  get parentDirectories(): string[] {
    return [...this.#parents.keys()]
  }

  /** How many files and directories `checkAll` looks at. */
  get size(): number {
    return [...this.folders].reduce((sum, folder) => sum + folder.size, 0)
  }

  /** `onChange` hears of each change that this check has found, after it has been reported. */
  checkAll(onChange?: (path: string) => void): void {
    const report: Report = (path, realPath, stamp) => {
      this.report(path, realPath, stamp)
      onChange?.(path)
    }
    for (const { folder } of this.#parents.values()) folder.checkDeep(report)
  }

  added(folder: Folder): void {
    if (this.folders.size >= MAX_FOLDERS) {
      throw new LimitError(
        `can't check more than 100,000 directories for changes (reached at ${folder.path})\n` +
          '  Push a narrower directory, or ignore what is not source',
      )
    }
    this.folders.add(folder)
    if (folder.isListed) this.#byPath.set(folder.path, folder)
    this.observer?.added(folder)
  }

  removed(folder: Folder): void {
    this.folders.delete(folder)
    this.linking.delete(folder)
    if (this.#byPath.get(folder.path) === folder) this.#byPath.delete(folder.path)
    this.observer?.removed(folder)
  }

  foundLink(folder: Folder): void {
    this.linking.add(folder)
  }
}
