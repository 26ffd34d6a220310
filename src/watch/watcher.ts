import { basename } from 'node:path'
import { disk } from '../base/disk/file-system.js'
import { type DirectoryListener, type DirectoryWatch, watchDirectory } from './directory-watch.js'
import type { Folder } from './folder.js'
import { hasRecursiveWatch, watchInTree } from './recursive-watch.js'
import type { Snapshot } from './snapshot.js'
import { identityOf } from './stamp.js'

/** The kernel drops events without a word once its queue is full. A burst this large may have lost some. */
const BURST = 4096
const STARTING_AT_ONCE = 2

export interface WatcherOptions {
  readonly polling: boolean | number
  /** Whether each check looks for a swap of the directories above the tracked paths, which gives no event. */
  readonly mindsSwaps?: boolean
  /** There is something to `check`. */
  onHint(): void
  onError(error: unknown, directory: string): void
}

/**
 * Tells a snapshot where to look, so that a check costs the same for any size of application. A folder that is
 * not being watched, because it is new or its watcher failed, is looked at in every check: no change falls in a gap.
 */
export class Watcher {
  readonly #snapshot: Snapshot
  readonly #options: WatcherOptions
  readonly #watchers = new Map<Folder, DirectoryWatch>()
  readonly #identities = new Map<Folder, string>()
  readonly #unwatched = new Set<Folder>()
  readonly #failed = new WeakSet<Folder>()
  /** The names to look at, or `undefined` for all. */
  readonly #hints = new Map<Folder, Set<string> | undefined>()
  #events = 0
  readonly #pending = new Set<Promise<unknown>>()
  readonly #onReady = new Map<Folder, () => void>()
  /** chokidar begins by looking at every file. Thousands of those looks at once would swell the heap for good. */
  readonly #queue = new Set<Folder>()

  constructor(snapshot: Snapshot, options: WatcherOptions) {
    this.#snapshot = snapshot
    this.#options = options
    snapshot.observer = this
    for (const folder of snapshot.folders) this.added(folder)
    if (options.mindsSwaps) this.#checkTops()
  }

  /** Waits for the watchers that are starting or closing. */
  async settled(): Promise<void> {
    while (this.#pending.size > 0) await Promise.all(this.#pending)
  }

  check(): void {
    const { folders, linking, report } = this.#snapshot
    if (this.#options.mindsSwaps) this.#checkTops()
    if (this.#hints.size + this.#unwatched.size + linking.size === 0) return
    const hints = [...this.#hints]
    const burst = this.#events >= BURST
    this.#hints.clear()
    this.#events = 0
    if (burst) this.#snapshot.checkAll()
    for (const [folder, names] of hints) {
      if (!folders.has(folder)) continue
      if (names) for (const name of names) folder.checkName(name, report)
      else folder.check(report)
    }
    for (const folder of [...this.#unwatched]) {
      if (!folders.has(folder)) continue
      this.#start(folder)
      folder.check(report)
    }
    for (const folder of linking) for (const name of [...folder.links]) folder.checkName(name, report)
  }

  /** For when any path may lead to another directory than the one that is being watched. */
  startOver(): void {
    for (const folder of this.#snapshot.folders) this.#distrust(folder)
  }

  async close(): Promise<void> {
    this.#snapshot.observer = undefined
    this.#queue.clear()
    for (const folder of [...this.#watchers.keys()]) this.#stop(folder)
    await this.settled()
  }

  added(folder: Folder): void {
    this.#unwatched.add(folder)
    this.#start(folder)
  }

  removed(folder: Folder): void {
    this.#queue.delete(folder)
    this.#stop(folder)
    this.#unwatched.delete(folder)
  }

  /** Polling takes its list of files when it starts. */
  gainedName(folder: Folder): void {
    if (!this.#watchers.get(folder)?.isPolling) return
    this.#distrust(folder)
    this.#start(folder)
  }

  #start(folder: Folder): void {
    if (!this.#watchers.has(folder) && !this.#failed.has(folder)) this.#queue.add(folder)
    this.#startNext()
  }

  #startNext(): void {
    for (const folder of this.#queue) {
      if (this.#onReady.size >= STARTING_AT_ONCE) return
      this.#queue.delete(folder)
      if (disk.kindOf(folder.path) === 'directory') this.#watch(folder)
    }
  }

  #watch(folder: Folder): void {
    const { polling } = this.#options
    const directory = disk.realPath(folder.path)
    this.#await(new Promise<void>((ready) => this.#onReady.set(folder, ready)).then(() => this.#startNext()))
    const listener: DirectoryListener = {
      changed: (name) => this.#hint(folder, name),
      renamed: (name) => this.#noteRename(folder, directory, name),
      ready: () => {
        if (this.#watchers.get(folder) !== watch) return
        this.#unwatched.delete(folder)
        this.#ready(folder)
        this.#hint(folder, null)
      },
      failed: (error) => {
        this.#failed.add(folder)
        this.#distrust(folder)
        this.#options.onError(error, directory)
      },
    }
    const watch =
      polling === false && hasRecursiveWatch()
        ? watchInTree(directory, folder.isListed, listener)
        : watchDirectory(directory, polling, (name) => folder.tracks(name), listener)
    this.#watchers.set(folder, watch)
  }

  #checkTops(): void {
    for (const top of this.#snapshot.tops()) {
      const [before, now] = [this.#identities.get(top), identityOf(top.path)]
      this.#identities.set(top, now)
      if (before !== undefined && before !== now) this.startOver()
    }
  }

  /** A watch follows the directory, not its path: after a move or a replacement it listens to the wrong one. */
  #noteRename(folder: Folder, directory: string, name: string | null): void {
    const moved = name === basename(directory) && !folder.has(name) ? folder : folder.subfolders.get(name ?? '')
    const pending = moved ? [moved] : []
    for (const each of pending) {
      this.#distrust(each)
      pending.push(...each.subfolders.values())
    }
  }

  #distrust(folder: Folder): void {
    this.#stop(folder)
    this.#unwatched.add(folder)
  }

  #hint(folder: Folder, name: string | null): void {
    this.#events++
    if (!name) this.#hints.set(folder, undefined)
    else if (this.#hints.has(folder)) this.#hints.get(folder)?.add(name)
    else this.#hints.set(folder, new Set([name]))
    this.#options.onHint()
  }

  #stop(folder: Folder): void {
    const watcher = this.#watchers.get(folder)
    if (!watcher) return
    this.#watchers.delete(folder)
    this.#ready(folder)
    this.#await(watcher.close().catch((error) => this.#options.onError(error, folder.path)))
  }

  #ready(folder: Folder): void {
    this.#onReady.get(folder)?.()
    this.#onReady.delete(folder)
  }

  #await(promise: Promise<unknown>): void {
    const tracked: Promise<unknown> = promise.then(() => this.#pending.delete(tracked))
    this.#pending.add(tracked)
  }
}
