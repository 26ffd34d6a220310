// On Windows a watch on a directory keeps its parent from being renamed. On macOS each new one restarts the single
// stream of events, which can lose some. Both can watch a whole tree at once, which chokidar doesn't offer.
import type { FSWatcher } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { fs } from '../base/builtins.js'
import { disk } from '../base/disk/file-system.js'
import { isWithin } from '../base/paths.js'
import type { DirectoryListener, DirectoryWatch } from './directory-watch.js'
import { identityOf } from './stamp.js'

export function hasRecursiveWatch(): boolean {
  return (process.platform === 'win32' || process.platform === 'darwin') && !process.env.CHOKIDAR_USEPOLLING
}

const trees = new Set<WatchedTree>()

/** Shares one watch among all the directories under the working directory, or under another that is wanted whole. */
export function watchInTree(directory: string, isWantedWhole: boolean, listener: DirectoryListener): DirectoryWatch {
  let tree = [...trees].find((each) => each.covers(directory))
  try {
    const home = disk.realPath(process.cwd())
    const isAtHome = isWithin(directory, home) && dirname(home) !== home
    tree ??= new WatchedTree(isAtHome ? home : directory, isAtHome || isWantedWhole)
    tree.add(directory, listener)
    queueMicrotask(listener.ready)
  } catch (error) {
    queueMicrotask(() => listener.failed(error))
  }
  return { isPolling: false, close: async () => tree?.remove(directory, listener) }
}

class WatchedTree {
  readonly #top: string
  readonly #identity: string
  readonly #isRecursive: boolean
  readonly #watcher: FSWatcher
  readonly #listeners = new Map<string, Set<DirectoryListener>>()

  constructor(top: string, recursive: boolean) {
    this.#top = top
    this.#identity = identityOf(top)
    this.#isRecursive = recursive
    this.#watcher = fs.watch(top, { recursive }, (event, path) => this.#tell(event, path))
    this.#watcher.on('error', (error) => {
      trees.delete(this)
      // Windows reports it as an error when the directory is deleted.
      if (identityOf(top) !== this.#identity) this.#tellAll()
      else for (const listeners of [...this.#listeners.values()]) for (const each of [...listeners]) each.failed(error)
    })
    trees.add(this)
  }

  covers(directory: string): boolean {
    const isInside = this.#isRecursive ? isWithin(directory, this.#top) : directory === this.#top
    return isInside && identityOf(this.#top) === this.#identity
  }

  add(directory: string, listener: DirectoryListener): void {
    this.#listeners.set(directory, (this.#listeners.get(directory) ?? new Set()).add(listener))
  }

  remove(directory: string, listener: DirectoryListener): void {
    const listeners = this.#listeners.get(directory)
    listeners?.delete(listener)
    if (listeners?.size === 0) this.#listeners.delete(directory)
    if (this.#listeners.size > 0) return
    trees.delete(this)
    this.#watcher.close()
  }

  /** With no path, the system's buffer has overflowed. */
  #tell(event: string, path: string | null): void {
    if (!path) return void this.#tellAll()
    const changed = join(this.#top, path)
    for (const listener of [...(this.#listeners.get(dirname(changed)) ?? [])]) {
      if (event === 'rename') listener.renamed(basename(changed))
      listener.changed(basename(changed))
    }
  }

  #tellAll(): void {
    for (const listeners of [...this.#listeners.values()]) for (const listener of [...listeners]) listener.changed(null)
  }
}
