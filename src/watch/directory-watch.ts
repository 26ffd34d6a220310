import { basename, dirname, resolve } from 'node:path'
import type { ChokidarOptions, FSWatcher } from 'chokidar'
import { disk } from '../base/disk/file-system.js'
import { onDemand } from '../base/on-demand.js'
import { findUpwards, isWithin } from '../base/paths.js'
import type { Folder } from './folder.js'
import { identityOf } from './stamp.js'

/** Hears what happens directly in one directory. */
export interface DirectoryListener {
  readonly directory: string
  /** There is no name if the system has not said which file it was. */
  changed(name?: string, isRename?: boolean): void
  /** The watch has ended: with an error, or with none because its directory has been replaced. */
  lost(error?: unknown): void
}

/**
 * chokidar gives all who watch one path the same handle of the system's, even after that directory has been moved
 * away. So we share the watches ourselves, by their path, and can end an outdated one for everybody at once.
 */
const watchesOfDirectories = new Map<string, DirectoryWatch>()
const watchesOfTrees = new Map<string, DirectoryWatch>()

/** One watcher of chokidar's. We take its raw events, since it delays and merges the others. */
export class DirectoryWatch {
  /** Resolves when no change can be missed any more, or when the watch has ended. */
  readonly ready: Promise<void>
  readonly #top: string
  readonly #identity: string
  readonly #watcher: FSWatcher
  readonly #listeners = new Map<string, Set<DirectoryListener>>()
  #becomeReady = () => {}

  /** A watch that polls the folder's files. It knows only the names that the folder tracks when it starts. */
  static polling(directory: string, folder: Folder, pollingInterval: number): DirectoryWatch {
    const ignored: ChokidarOptions['ignored'] = (path, stats) =>
      resolve(path) !== directory && (stats?.isDirectory() === true || !folder.tracks(basename(path)))
    return new DirectoryWatch(directory, { backend: 'polling', pollingInterval, depth: 0, ignored })
  }

  /** A watch that gets the system's events for the directory. It may be running already. */
  static native(directory: string, folder: Folder): DirectoryWatch {
    const tree = treeAround(directory, folder)
    const [top, watches] = tree ? [tree, watchesOfTrees] : [directory, watchesOfDirectories]
    const known = watches.get(top)
    if (known && known.#identity === identityOf(top)) return known
    if (known) known.#lose()
    // Raw events come for ignored files too, and chokidar then keeps no record of any.
    const ignored = (path: string) => resolve(path) !== top
    const watch = new DirectoryWatch(top, tree ? { backend: 'native-recursive', ignored } : { depth: 0, ignored })
    watches.set(top, watch)
    return watch
  }

  private constructor(top: string, options: ChokidarOptions) {
    this.#top = top
    this.#identity = identityOf(top)
    this.ready = new Promise((resolve) => (this.#becomeReady = resolve))
    this.#watcher = onDemand('chokidar')
      .watch(top, { ...options, ignoreInitial: true, atomic: false, persistent: false })
      .on('ready', this.#becomeReady)
      .on('all', (_event, path) => this.#tell(resolve(path), false))
      .on('raw', (event, path) => this.#tell(path ? resolve(top, path) : top, event === 'rename'))
      // Windows reports the deletion of a watched directory as an error.
      .on('error', (error) => this.#lose(identityOf(top) === this.#identity ? error : undefined))
  }

  add(listener: DirectoryListener): void {
    this.#listeners.set(listener.directory, (this.#listeners.get(listener.directory) ?? new Set()).add(listener))
  }

  /** The watch ends with its last listener. */
  async remove(listener: DirectoryListener): Promise<void> {
    const others = this.#listeners.get(listener.directory)
    others?.delete(listener)
    if (others?.size === 0) this.#listeners.delete(listener.directory)
    if (this.#listeners.size > 0) return
    for (const watches of [watchesOfDirectories, watchesOfTrees])
      if (watches.get(this.#top) === this) watches.delete(this.#top)
    this.#becomeReady()
    await this.#watcher.close()
  }

  /** An event for the top itself may stand for any change: the system's buffer has overflowed, for one. */
  #tell(path: string, isRename: boolean): void {
    if (path === this.#top) for (const listener of this.#allListeners()) listener.changed()
    else
      for (const listener of [...(this.#listeners.get(dirname(path)) ?? [])]) listener.changed(basename(path), isRename)
  }

  #lose(error?: unknown): void {
    for (const listener of this.#allListeners()) listener.lost(error)
  }

  #allListeners(): DirectoryListener[] {
    return [...this.#listeners.values()].flatMap((listeners) => [...listeners])
  }
}

/**
 * The directory to watch with all that is below it, if any. On Windows a watch on a directory keeps its parent from
 * being renamed, and on macOS each new watch restarts the one stream of events, which can lose some. So there, one
 * watch serves the whole working directory, and one each tree outside it.
 */
function treeAround(directory: string, folder: Folder): string | undefined {
  if (process.platform !== 'win32' && process.platform !== 'darwin') return undefined
  const home = disk.realPath(process.cwd())
  if (isWithin(directory, home) && dirname(home) !== home) return home
  const watched = findUpwards(directory, (above) => (watchesOfTrees.has(above) ? above : undefined))
  return watched ?? (folder.isListed ? directory : undefined)
}
