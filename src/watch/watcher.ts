import { basename } from 'node:path'
import { disk } from '../base/disk/file-system.js'
import { codeOf } from '../base/errors.js'
import { onDemand } from '../base/on-demand.js'
import { childPath } from '../base/paths.js'
import { type DirectoryListener, DirectoryWatch } from './directory-watch.js'
import type { Folder } from './folder.js'
import type { Snapshot } from './snapshot.js'

/** The kernel drops events without a word once its queue is full. A burst this large may have lost some. */
const BURST = 4096
/** chokidar begins by looking at every file. Thousands of those looks at once would swell the heap for good. */
const STARTING_AT_ONCE = 8

export interface WatcherOptions {
  /** `true`, or the interval in ms. */
  readonly polling: boolean | number
  /** Whether the process may end while it watches. */
  readonly letsProcessEnd?: boolean
  /** There is something to `check`. If an event has said so, `path` is the file or directory that it was for. */
  onHint(path?: string): void
  onError(error: unknown, directory: string): void
}

/**
 * Tells a snapshot where to look, so that a check costs the same for any size of application. A folder that is
 * not being watched, because it is new or its watch has failed, is looked at in every check: no change falls in a gap.
 */
export class Watcher {
  readonly #snapshot: Snapshot
  readonly #options: WatcherOptions
  /** There is none unless it polls. */
  readonly #pollingMs: number | undefined
  readonly #watches = new Map<Folder, { readonly watch: DirectoryWatch; readonly listener: DirectoryListener }>()
  readonly #unwatched = new Set<Folder>()
  readonly #failed = new WeakSet<Folder>()
  /** The names to look at, or `undefined` for all. */
  readonly #hints = new Map<Folder, Set<string> | undefined>()
  #events = 0
  /** The folders whose watch is yet to be started. */
  readonly #queue = new Set<Folder>()
  #starting = 0
  readonly #pending = new Set<Promise<unknown>>()
  /** Watchers share the system's watches, so none of those keeps the process alive. This timer does. */
  readonly #keepAlive: NodeJS.Timeout | undefined

  constructor(snapshot: Snapshot, options: WatcherOptions) {
    const { polling } = options
    const wanted = { usePolling: polling !== false, pollingInterval: typeof polling === 'number' ? polling : undefined }
    // chokidar lets its environment variables overrule both.
    const { usePolling, pollingInterval } = new (onDemand('chokidar').FSWatcher)(wanted).options
    this.#pollingMs = usePolling ? pollingInterval : undefined
    this.#snapshot = snapshot
    this.#options = options
    this.#keepAlive = options.letsProcessEnd ? undefined : setInterval(() => {}, 60_000)
    snapshot.observer = this
    for (const folder of snapshot.folders) this.added(folder)
  }

  /** It may poll without having been asked to, if the environment says so. */
  get isPolling(): boolean {
    return this.#pollingMs !== undefined
  }

  /** Waits for the watches that are starting or closing. */
  async settled(): Promise<void> {
    while (this.#pending.size > 0) await Promise.all(this.#pending)
  }

  /** A routine check, which nobody waits for, leaves out the folders whose watch is about to start and look at them. */
  check(isRoutine = false): void {
    const { folders, linking, report } = this.#snapshot
    if (this.#hints.size + this.#unwatched.size + linking.size === 0) return
    const hints = [...this.#hints]
    const isBurst = this.#events >= BURST
    this.#hints.clear()
    this.#events = 0
    if (isBurst) this.#snapshot.checkAll()
    for (const [folder, names] of hints) {
      if (!folders.has(folder)) continue
      if (names) for (const name of names) folder.checkName(name, report)
      else folder.check(report)
    }
    for (const folder of [...this.#unwatched]) {
      if (!folders.has(folder) || (isRoutine && this.#queue.has(folder))) continue
      this.#start(folder)
      folder.check(report)
    }
    for (const folder of linking) for (const name of [...folder.links]) folder.checkName(name, report)
  }

  /** Ends every watch, for when any path may lead to another directory than it did. The next check starts new ones. */
  startOver(): void {
    for (const folder of this.#snapshot.folders) this.#unwatch(folder)
  }

  async close(): Promise<void> {
    clearInterval(this.#keepAlive)
    this.#snapshot.observer = undefined
    this.#queue.clear()
    this.startOver()
    await this.settled()
  }

  added(folder: Folder): void {
    this.#unwatched.add(folder)
    this.#start(folder)
  }

  removed(folder: Folder): void {
    this.#queue.delete(folder)
    this.#unwatch(folder)
    this.#unwatched.delete(folder)
  }

  gainedName(folder: Folder): void {
    if (this.#pollingMs === undefined) return
    this.#unwatch(folder)
    this.#start(folder)
  }

  #start(folder: Folder): void {
    if (this.#watches.has(folder) || this.#failed.has(folder)) return
    this.#queue.add(folder)
    if (this.#starting < STARTING_AT_ONCE) this.#keepPending(this.#startQueued())
  }

  async #startQueued(): Promise<void> {
    this.#starting++
    for (const folder of this.#queue) {
      this.#queue.delete(folder)
      if (disk.kindOf(folder.path) === 'directory') await this.#watch(folder)
    }
    // Each check looks at all the folders that still wait, so one after each start would take quadratic time.
    if (--this.#starting === 0 && this.#hints.size > 0) this.#options.onHint()
  }

  async #watch(folder: Folder): Promise<void> {
    const directory = disk.realPath(folder.path)
    const listener: DirectoryListener = {
      directory,
      changed: (name, isRename) => {
        if (name && isRename) this.#noteRename(folder, directory, name)
        this.#hint(folder, name)
      },
      lost: (error) => {
        this.#unwatch(folder)
        this.#hint(folder, undefined)
        if (error === undefined) return
        this.#failed.add(folder)
        this.#options.onError(error, directory)
      },
    }
    const ms = this.#pollingMs
    const watch = ms ? DirectoryWatch.polling(directory, folder, ms) : DirectoryWatch.native(directory, folder)
    watch.add(listener)
    this.#watches.set(folder, { watch, listener })
    await watch.ready
    if (this.#watches.get(folder)?.listener !== listener) return
    // One more look finds what has changed while the watch was starting.
    this.#unwatched.delete(folder)
    this.#hints.set(folder, undefined)
  }

  /** A watch follows the directory, not its path: after a move or a replacement it listens to the wrong one. */
  #noteRename(folder: Folder, directory: string, name: string): void {
    const moved = name === basename(directory) && !folder.has(name) ? folder : folder.subfolders.get(name)
    const pending = moved ? [moved] : []
    for (const each of pending) {
      this.#unwatch(each)
      pending.push(...each.subfolders.values())
    }
  }

  #hint(folder: Folder, name: string | undefined): void {
    this.#events++
    if (!name) this.#hints.set(folder, undefined)
    else if (this.#hints.has(folder)) this.#hints.get(folder)?.add(name)
    else this.#hints.set(folder, new Set([name]))
    this.#options.onHint(name ? childPath(folder.path, name) : folder.path)
  }

  #unwatch(folder: Folder): void {
    const { watch, listener } = this.#watches.get(folder) ?? {}
    this.#watches.delete(folder)
    this.#unwatched.add(folder)
    if (listener && watch)
      this.#keepPending(watch.remove(listener).catch((error) => this.#options.onError(error, folder.path)))
  }

  #keepPending(promise: Promise<unknown>): void {
    const tracked: Promise<unknown> = promise.then(() => this.#pending.delete(tracked))
    this.#pending.add(tracked)
  }
}

/** The setting of Linux that a watch has run into, if that is why it failed. */
export function exhaustedLimit(error: unknown): string | undefined {
  const limit = { ENOSPC: 'max_user_watches', EMFILE: 'max_user_instances' }[String(codeOf(error))]
  return limit && process.platform === 'linux' ? `fs.inotify.${limit}` : undefined
}
