import { SOURCE_EXTENSION } from '../../base/extensions.js'
import { isWithin } from '../../base/paths.js'
import { covers } from '../tree/locate.js'
import type { Tree } from '../tree/tree.js'
import { assign, put } from './transaction.js'

const groups = new Set<ReloadGroup>()

/** One evaluation of a file. What else it is, only the runner knows. */
export interface Instance {
  /** Takes it out of Node's caches. */
  withdraw(): void
}

/** Hears what happens to a group. A Reloader is one for as long as it is open. */
export interface GroupObserver {
  /** Gets the real path of each file that is imported or loaded, every time. */
  reached?(file: string): void
  /** `recordDependency` has been given a new path. */
  recorded?(path: string): void
  /** A name has failed to load. A framework may catch that error before a Reloader sees it. */
  loadFailed?(error: unknown): void
  /** A setup or a reload is about to read the files. */
  willScan?(): void
  /** Whether the running code is in one of its units of work or hooks. */
  isInUnit?(): boolean
}

/** The reloadable files of one loader, and their current instances. */
export class ReloadGroup {
  /** By file, and then by the query that it was imported with. */
  modules = new Map<string, Map<string, Instance>>()
  /**
   * Reloadable files that had an instance before the loader asked for them. Sharing it is better than a second copy,
   * and is right until the first reload, when this becomes `undefined`.
   */
  adopted: Set<string> | undefined = new Set()
  /** Files in the roots that are never reloaded: the modules that called `setup`. */
  readonly pinned = new Set<string>()
  /** Reloadable files whose instance is kept by code that no reload reaches. Only a restart brings their edits there. */
  readonly keptOutside = new Set<string>()
  readonly observers = new Set<GroupObserver>()
  /** Set while a reload that awaits may still be taken back. No other may change these files until it resolves. */
  pendingReload: Promise<void> | undefined
  /** Why files that await have not been preloaded. A read can't try them again, so it gets this. */
  readonly failedPreloads = new Map<string, unknown>()
  /** Files and directories outside the roots that links inside them lead to. */
  readonly linkTargets = new Set<string>()
  /** For a file behind a link in a root, the path that has its name. */
  readonly reachedAs = new Map<string, string>()
  /** Project files that reloadable code imports and that a reload doesn't reach. */
  readonly unmanagedImports = new Set<string>()
  /** When the disk was first read for the present code, by `Date.now()`. */
  since: number | undefined
  /** Whether a file that has failed is never run again, as `check` needs: a second run may fail for having had a first. */
  keepsFailures = false
  readonly #tree: Tree

  constructor(tree: Tree) {
    this.#tree = tree
  }

  /** The real paths under which its files lie. */
  get places(): string[] {
    return [...this.#tree.roots.values()].map(({ realPath }) => realPath).concat([...this.linkTargets])
  }

  /** Whether the running code is work of a Reloader that has nothing to do with these files. */
  get isInOthersUnit(): boolean {
    return !this.#isInUnit && [...groups].some((group) => group.#isInUnit)
  }

  get #isInUnit(): boolean {
    return [...this.observers].some((observer) => observer.isInUnit?.())
  }

  register(): void {
    groups.add(this)
    this.since ??= Date.now()
  }

  unregister(): void {
    groups.delete(this)
  }

  owns(file: string): boolean {
    return this.ownsByRoot(file) || this.ownsByLink(file)
  }

  ownsByRoot(file: string): boolean {
    return (SOURCE_EXTENSION.test(file) || file.endsWith('.json')) && !this.pinned.has(file) && covers(this.#tree, file)
  }

  ownsByLink(file: string): boolean {
    for (const target of this.linkTargets) if (isWithin(file, target)) return !this.pinned.has(file)
    return false
  }

  /** A root may be a link, or lie behind one, that has been pointed elsewhere. Gives the roots that have moved. */
  followRootLinks(): string[] {
    const tree = this.#tree
    const moved: string[] = []
    for (const root of [...tree.roots.values()]) {
      const realPath = tree.fileSystem.realPath(root.path)
      if (realPath === root.realPath || tree.fileSystem.kindOf(realPath) !== 'directory') continue
      // Work that is still running goes on loading from there.
      this.linkTargets.add(root.realPath)
      tree.setRoot(root.path, { ...root, realPath })
      moved.push(root.path)
    }
    return moved
  }

  /** Takes note that `path` was reached and really is `realPath`. */
  noteLink(path: string, realPath: string): void {
    if (path !== realPath && this.ownsByRoot(path) && !this.ownsByRoot(realPath)) {
      if (!this.ownsByLink(realPath)) this.linkTargets.add(realPath)
      this.reachedAs.set(realPath, path)
    }
    for (const observer of this.observers) observer.reached?.(realPath)
  }

  /** A package that asks inside a unit of work or a hook will ask again after a reload. At boot it won't. */
  noteGivenToPackage(file: string): void {
    if (!this.#isInUnit) this.keptOutside.add(file)
  }

  noteLoadError(error: unknown): void {
    for (const observer of this.observers) observer.loadFailed?.(error)
  }

  noteScan(): void {
    for (const observer of this.observers) observer.willScan?.()
  }

  noteUnmanagedImport(file: string): void {
    if (this.unmanagedImports.has(file)) return
    this.unmanagedImports.add(file)
    for (const observer of this.observers) observer.reached?.(file)
  }

  drop(file: string): void {
    for (const instance of this.modules.get(file)?.values() ?? []) instance.withdraw()
    put(this.modules, file, undefined)
  }

  dropAll(): void {
    for (const instances of this.modules.values()) for (const instance of instances.values()) instance.withdraw()
    assign(this, 'modules', new Map())
    assign(this, 'adopted', undefined)
    assign(this, 'since', Date.now())
    this.failedPreloads.clear()
  }
}

export function registeredGroups(): ReadonlySet<ReloadGroup> {
  return groups
}

/** The group that reloads `file`, if any. `home` is the asker's own, which may have been unregistered. */
export function groupOwning(file: string, home?: ReloadGroup): ReloadGroup | undefined {
  for (const group of groups) if (group.modules.has(file)) return group
  for (const group of groups) if (group.ownsByRoot(file)) return group
  for (const group of groups) if (group.ownsByLink(file)) return group
  return home?.owns(file) ? home : undefined
}
