import { basename, dirname } from 'node:path'
import type { LoaderCore } from '../../autoload/loader/core.js'
import type { Scope } from '../../autoload/namespace/model.js'
import { dependentsOf } from '../../autoload/tracking/dependency-graph.js'
import type { GroupObserver, ReloadGroup } from '../../autoload/tracking/reload-group.js'
import { covers, locate, placeOf } from '../../autoload/tree/locate.js'
import { disk } from '../../base/disk/file-system.js'
import { fromDisk } from '../../base/disk/held.js'
import { SOURCE_EXTENSION } from '../../base/extensions.js'
import { Listeners } from '../../base/listeners.js'
import { childPath, findUpwards, isInNodeModules, isWithin } from '../../base/paths.js'
import { hasBeenEdited } from '../../compile/project/package-imports.js'
import { tsconfigOf } from '../../compile/project/tsconfig.js'
import { packageOf } from '../../node/package-json.js'
import { nodeHas } from '../../run/ownership.js'
import { instanceOf } from '../../run/registry.js'
import { plainFiles } from '../../watch/file-list.js'
import type { Filter } from '../../watch/folder.js'
import { Snapshot } from '../../watch/snapshot.js'
import type { Stamp } from '../../watch/stamp.js'
import type { Log } from '../log.js'
import type { HeldSources } from './held-sources.js'

export const CONFIG_NAMES = ['tsconfig.json', 'package.json']

/** Knows which files the code of some reloading loaders comes from, and what their changes call for. */
export class SourceChanges implements GroupObserver {
  /** The files that no reload has taken in yet. Those of a failed reload stay. */
  readonly dirty = new Set<string>()
  /** Whether a reload of `dirty` alone would not be enough. */
  everything = false
  /** After a failed reload this is false, until something changes again. */
  needsReload = false
  /** The files to name in the log at the next reload. */
  readonly causes = new Set<string>()
  /** Tells of each change that needs a reload. */
  readonly found = new Listeners()
  readonly #code = new Snapshot((path, realPath, stamp) => {
    this.#saw(path, stamp)
    this.#hold(path, realPath)
    this.#judge(path, realPath)
  })
  /** Apart from the code, since a recorded directory may lie in a root and hold files of any kind. */
  readonly #recorded = new Snapshot((path, _realPath, stamp) => {
    this.#saw(path, stamp)
    this.outdated([path])
  })
  readonly snapshots = [this.#code, this.#recorded]
  readonly #loaders: ReadonlyArray<{ readonly core: LoaderCore; readonly group: ReloadGroup }>
  readonly #held: HeldSources
  readonly #log: Log
  readonly #saw: (path: string, stamp: Stamp | undefined) => void
  readonly #configs = new Set<string>()
  /** Directories whose tsconfig is tracked. */
  readonly #configured = new Set<string>()
  /** By path, the real paths of changed files that no code was known to need. */
  readonly #unneeded = new Map<string, string>()
  readonly #needRestart = new Set<string>()

  /** `saw` hears of every change, whatever it means. A file that has gone has no stamp. */
  constructor(cores: readonly LoaderCore[], held: HeldSources, log: Log, saw: (path: string, stamp?: Stamp) => void) {
    this.#loaders = cores.flatMap((core) => (core.group ? [{ core, group: core.group }] : []))
    this.#held = held
    this.#log = log
    this.#saw = saw
  }

  /** The loaders may have loaded code long before, with no Reloader or under another, and files may have changed since. */
  attach(): void {
    for (const folder of this.#code.folders) folder.reportFiles(this.#hold)
    this.#trackRoots()
    for (const { core, group } of this.#loaders) {
      const files = [...group.modules.keys()]
      for (const file of files) this.reached(file, group.since)
      for (const file of group.unmanagedImports) this.reached(file)
      for (const path of core.recordedDependencies.keys()) this.recorded(path, group.since)
      const named = core.generation?.scopes.flatMap(pathsOfNames) ?? []
      for (const path of new Set([...files, ...named])) if (!disk.kindOf(path)) this.outdated([path])
      group.observers.add(this)
    }
  }

  detach(): void {
    for (const { group } of this.#loaders) group.observers.delete(this)
  }

  /** Imports also lead to places that no root shows: dot names, the targets of links, unmanaged files. */
  reached(file: string, since?: number): void {
    if (isInNodeModules(file)) return
    if (!this.#held.file(file)) this.#trackPath(file, since)
    const directory = dirname(file)
    if (this.#configured.has(directory)) return
    try {
      for (const source of tsconfigOf(file)?.sources.keys() ?? []) this.#trackConfig(source)
      this.#trackPackage(directory)
      this.#configured.add(directory)
    } catch {
      // The load that follows reports it.
    }
  }

  recorded(path: string, since?: number): void {
    this.#recorded.track(path, plainFiles, since)
  }

  /** Code that is loaded, or has a name, is out of date. The paths all lead to one file. */
  outdated(paths: readonly string[]): void {
    for (const path of paths) this.dirty.add(path)
    this.causes.add(paths[0] as string)
    this.needsReload = true
    this.found.tell()
  }

  /** All code may compile to something else now. */
  configChanged(file: string): void {
    this.causes.add(file)
    this.everything = true
    this.needsReload = true
    this.found.tell()
  }

  /** Has a failed reload made again, if there is one. */
  retry(): void {
    this.needsReload ||= this.everything || this.dirty.size > 0
  }

  /** Takes out what a reload of `only`, or of everything, is about to cover. The result puts it back. */
  take(only: readonly string[] | undefined): () => void {
    this.#trackRoots()
    this.#unneeded.clear()
    const { everything } = this
    const taken = [...this.dirty].filter((path) => !only || only.some((covered) => isWithin(path, covered)))
    for (const path of taken) this.dirty.delete(path)
    if (!only) this.everything = false
    this.needsReload &&= this.everything || this.dirty.size > 0
    return () => {
      for (const path of taken) this.dirty.add(path)
      this.everything ||= everything
    }
  }

  /** A root may be pushed at any time. */
  #trackRoots(): void {
    for (const { core, group } of this.#loaders) {
      for (const { realPath } of core.tree.rootEntries()) {
        // A file may have been saved between its load and the making of the Reloader.
        this.#code.track(realPath, sourcesOf(core), group.since, this.#hold)
        // A tsconfig that is created later, between the root and its package, takes over.
        const home = findUpwards(realPath, (directory) => (isProject(directory) ? directory : undefined))
        for (const directory of [realPath, home ?? realPath]) this.#trackConfig(childPath(directory, 'tsconfig.json'))
        this.#trackPackage(realPath)
      }
    }
  }

  /** A root may be a link, or lie behind one, that has been pointed elsewhere. */
  followRootLinks(): void {
    for (const { group } of this.#loaders)
      for (const root of fromDisk(() => group.followRootLinks())) this.configChanged(root)
    this.#trackRoots()
  }

  /** A running unit may have loaded one of the files that nothing needed, from its old text. */
  judgeAgain(): void {
    for (const [path, realPath] of this.#unneeded)
      if (this.#isCode(path, realPath)) this.outdated([...new Set([path, realPath])])
  }

  readonly #hold = (path: string, realPath: string): void => {
    const tree = this.#loaders.find(({ core }) => covers(core.tree, path))?.core.tree
    if (tree || this.#configs.has(path)) this.#held.see(path, realPath, tree && placeOf(tree, path)?.root.realPath)
  }

  #trackPackage(directory: string): void {
    try {
      const found = packageOf(directory)
      if (!found) return
      hasBeenEdited(found.directory, found.imports)
      this.#trackConfig(childPath(found.directory, 'package.json'))
    } catch {
      // The load that follows reports it.
    }
  }

  #trackPath(path: string, since?: number): void {
    if (!this.#code.covers(path)) this.#code.track(path, plainFiles, since, this.#hold)
  }

  #trackConfig(file: string): void {
    if (this.#configs.has(file) || isInNodeModules(file)) return
    this.#configs.add(file)
    this.#trackPath(file)
  }

  #judge(path: string, realPath: string): void {
    const paths = [...new Set([path, realPath])]
    if (this.#configs.has(path) || CONFIG_NAMES.includes(basename(path))) {
      this.#configured.clear()
      this.configChanged(path)
      return
    }
    const isPinned = this.#loaders.some(({ group }) => group.pinned.has(realPath))
    const isUnmanaged = this.#loaders.some(({ group }) => group.unmanagedImports.has(realPath))
    // A file that has failed to compile or to link has no instance yet, so the next try gets its new text.
    if (!isPinned && isUnmanaged && !instanceOf(realPath, undefined) && !nodeHas(realPath)) this.retry()
    else if (isPinned || isUnmanaged) {
      if (this.#needRestart.has(realPath)) return
      this.#needRestart.add(realPath)
      this.#log.warn(`${realPath} has changed, but it is not reloadable. Restart to use it, or move it into a root`)
    } else if (this.#isCode(path, realPath)) this.outdated(paths)
    else {
      this.#unneeded.set(path, realPath)
      // It may still be what a failed reload lacked.
      this.retry()
    }
  }

  #isCode(path: string, realPath: string): boolean {
    if (dependentsOf(path).length > 0 || dependentsOf(realPath).length > 0) return true
    return this.#loaders.some(
      ({ core, group }) =>
        group.modules.has(realPath) || core.preloaded.has(path) || typeof locate(core.tree, path, 'file') !== 'string',
    )
  }
}

function pathsOfNames({ slots }: Scope): string[] {
  return [...slots.values()].flatMap(({ path, children }) => [path, ...(children ? pathsOfNames(children) : [])])
}

function isProject(directory: string): boolean {
  return CONFIG_NAMES.some((name) => disk.kindOf(childPath(directory, name)) === 'file')
}

function sourcesOf({ tree }: LoaderCore): Filter {
  return (path, kind) => {
    const name = basename(path)
    if (name.startsWith('.') || !covers(tree, path)) return false
    return kind === 'directory' || SOURCE_EXTENSION.test(name) || name.endsWith('.json')
  }
}
