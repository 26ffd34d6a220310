import { basename, dirname, resolve } from 'node:path'
import type { FSWatcher } from 'chokidar'
import { onDemand } from '../base/on-demand.js'

const DEFAULT_POLLING_MS = 100

/** Hears what happens directly in one directory. */
export interface DirectoryListener {
  /** `null` if it is not known to what. */
  changed(name: string | null): void
  /** The watch follows the directory that had this name, and so may be listening to the wrong one. */
  renamed(name: string | null): void
  /** From now on nothing is missed. */
  ready(): void
  failed(error: unknown): void
}

export interface DirectoryWatch {
  /** Whether it knows only the files that were there when it began. */
  readonly isPolling: boolean
  close(): Promise<void>
}

/** It takes chokidar's raw events, since the cooked ones are delayed and merged. `polls` picks the files to poll. */
export function watchDirectory(
  directory: string,
  polling: boolean | number,
  polls: (name: string) => boolean,
  listener: DirectoryListener,
): DirectoryWatch {
  const watcher: FSWatcher = new (onDemand('chokidar').FSWatcher)({
    depth: 0,
    ignoreInitial: true,
    atomic: false,
    usePolling: polling !== false,
    pollingInterval: typeof polling === 'number' ? polling : DEFAULT_POLLING_MS,
    // Raw events come for ignored files too. So only polling needs chokidar to keep a record of any file.
    ignored: (path, stats) =>
      resolve(path) !== directory &&
      (!watcher.options.usePolling || stats?.isDirectory() === true || !polls(basename(path))),
  })
  const isPolling = Boolean(watcher.options.usePolling)
  const changedPath = (path: string) => listener.changed(dirname(resolve(path)) === directory ? basename(path) : null)
  watcher.on('all', (_event, path) => changedPath(path))
  watcher.on('raw', (event, name) => {
    if (isPolling) return changedPath(name ?? directory)
    if (event === 'rename') listener.renamed(name)
    listener.changed(name)
  })
  watcher.on('error', listener.failed).on('ready', listener.ready).add(directory)
  return { isPolling, close: () => watcher.close() }
}
