import { basename, dirname } from 'node:path'
import type { LoaderInputs } from '../../autoload/loader/roles.js'
import { dependentsOf } from '../../autoload/tracking/dependency-graph.js'
import type { ReloadGroup } from '../../autoload/tracking/reload-group.js'
import { covers, locate, placeOf } from '../../autoload/tree/locate.js'
import { disk } from '../../base/disk/file-system.js'
import { fromDisk } from '../../base/disk/held.js'
import { SOURCE_EXTENSION } from '../../base/extensions.js'
import { childPath, findUpwards, isInNodeModules } from '../../base/paths.js'
import { hasBeenEdited } from '../../compile/project/package-imports.js'
import { tsconfigOf } from '../../compile/project/tsconfig.js'
import { packageOf } from '../../node/package-json.js'
import { plainFiles } from '../../watch/file-list.js'
import type { Filter } from '../../watch/folder.js'
import { Snapshot } from '../../watch/snapshot.js'
import type { Stamp } from '../../watch/stamp.js'
import type { HeldSources } from './held-sources.js'

const CONFIG_NAMES = ['tsconfig.json', 'package.json']

export interface SourceListener {
  /** Some file has changed, whatever that means. One that has gone has no stamp. */
  saw(path: string, stamp: Stamp | undefined): void
  /** Code that is loaded, or has a name, is out of date. */
  outdated(paths: readonly string[]): void
  /** A file that nothing is known to need has changed. It may still be what a failed reload lacked. */
  touched(): void
  /** All code may compile to something else now. */
  configChanged(file: string): void
  needsRestart(file: string): void
}

/** Knows which files the code of some reloading loaders comes from, and what a change to each of them means. */
export class SourceChanges {
  readonly #code = new Snapshot((path, realPath, stamp) => {
    this.#listener.saw(path, stamp)
    this.#hold(path, realPath)
    this.#judge(path, realPath)
  })
  /** Apart from the code, since a recorded directory may lie in a root and hold files of any kind. */
  readonly #recorded = new Snapshot((path, _realPath, stamp) => {
    this.#listener.saw(path, stamp)
    this.#listener.outdated([path])
  })
  readonly snapshots = [this.#code, this.#recorded]
  readonly #loaders: ReadonlyArray<{ readonly core: LoaderInputs; readonly group: ReloadGroup }>
  readonly #listener: SourceListener
  readonly #configs = new Set<string>()
  /** Directories whose tsconfig is tracked. */
  readonly #configured = new Set<string>()

  /** By path, the real paths of changed files that no code was known to need. */
  readonly #unneeded = new Map<string, string>()
  readonly #held: HeldSources

  constructor(cores: readonly LoaderInputs[], held: HeldSources, listener: SourceListener) {
    this.#held = held
    this.#loaders = cores.flatMap((core) => (core.group ? [{ core, group: core.group }] : []))
    this.#listener = listener
    this.trackRoots()
    for (const { core, group } of this.#loaders) {
      for (const file of [...group.modules.keys(), ...group.unmanagedImports]) this.#trackFile(file)
      for (const path of core.recordedDependencies.keys()) this.#trackRecorded(path)
      group.reachListeners.add(this.#trackFile)
      group.unmanagedImportListeners.add(this.#trackFile)
      core.recordedDependencyListeners.add(this.#trackRecorded)
    }
  }

  /** A root may be pushed at any time. */
  trackRoots(): void {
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
      for (const root of fromDisk(() => group.followRootLinks())) this.#listener.configChanged(root)
    this.trackRoots()
  }

  /** A running unit may have loaded one of the files that nothing needed, from its old text. */
  judgeAgain(): void {
    for (const [path, realPath] of this.#unneeded)
      if (this.#isCode(path, realPath)) this.#listener.outdated([...new Set([path, realPath])])
  }

  forgetUnneeded(): void {
    this.#unneeded.clear()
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

  readonly #trackRecorded = (path: string): void => this.#recorded.track(path, plainFiles)

  #trackPath(path: string): void {
    if (!this.#code.covers(path)) this.#code.track(path, plainFiles, undefined, this.#hold)
  }

  /** Imports also lead to places that no root shows: dot names, the targets of links, unmanaged files. */
  readonly #trackFile = (file: string): void => {
    if (isInNodeModules(file)) return
    if (!this.#held.file(file)) this.#trackPath(file)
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

  #trackConfig(file: string): void {
    if (this.#configs.has(file) || isInNodeModules(file)) return
    this.#configs.add(file)
    this.#trackPath(file)
  }

  #judge(path: string, realPath: string): void {
    const paths = [...new Set([path, realPath])]
    if (this.#configs.has(path) || CONFIG_NAMES.includes(basename(path))) {
      this.#configured.clear()
      this.#listener.configChanged(path)
      return
    }
    const unmanaged = this.#loaders.some(
      ({ group }) => group.pinned.has(realPath) || group.unmanagedImports.has(realPath),
    )
    if (unmanaged) this.#listener.needsRestart(realPath)
    else if (this.#isCode(path, realPath)) this.#listener.outdated(paths)
    else {
      this.#unneeded.set(path, realPath)
      this.#listener.touched()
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

function isProject(directory: string): boolean {
  return CONFIG_NAMES.some((name) => disk.kindOf(childPath(directory, name)) === 'file')
}

function sourcesOf({ tree }: LoaderInputs): Filter {
  return (path, kind) => {
    const name = basename(path)
    if (name.startsWith('.') || !covers(tree, path)) return false
    return kind === 'directory' || SOURCE_EXTENSION.test(name) || name.endsWith('.json')
  }
}
