import { sourceDisk } from '../../base/disk/file-system.js'
import { forgetDisk } from '../../base/disk/until-reload.js'
import { ancestorsOf, isWithin } from '../../base/paths.js'
import { eventFor, type LoaderCore, registry } from '../loader/core.js'
import { claimVacantNames } from '../namespace/holders.js'
import type { Scope, Slot } from '../namespace/model.js'
import { type Changes, refresh, reset } from '../namespace/refresh.js'
import { dependentsOf, graphNodes } from '../tracking/dependency-graph.js'
import { assign, put } from '../tracking/transaction.js'
import type { DirectoryEntry } from '../tree/entry.js'
import { unloadCallsOfImported } from './unload-calls.js'

/** Drops the changed paths and all that depends on them, in every reloading loader. */
export class PartialReload implements Changes {
  /** The `onUnload` calls that are due. */
  readonly unloadCalls: Array<() => void> = []
  /** The names that had been loaded and are pending now. */
  readonly unloaded: Slot[] = []
  /** The loaders that lost something. */
  readonly affected = new Set<LoaderCore>()
  /** The nodes of the dependency graph that are out of date. */
  readonly outdated = new Set<string>()
  /** For each loader, the cpaths whose `onUnload` calls have been added. */
  readonly #told = new Map<LoaderCore, Set<string>>()
  readonly #loaders: readonly LoaderCore[]

  /** `spared` are loaders that are about to lose everything anyway. */
  constructor(asked: readonly LoaderCore[], paths: readonly string[], spared: readonly LoaderCore[] = []) {
    this.#loaders = [...new Set([...asked, ...registry])].filter(
      (core) => core.group && core.generation && !core.sealed && !spared.includes(core),
    )
    for (const { group } of asked) group?.noteScan()
    forgetDisk()
    const changed = this.#withRecordedDependents(paths)
    // Unless it is under `asBarrel`, a file that has been read keeps its name. So the commonest reload lists no directory.
    const reshaped = changed.filter((path) => !this.#isReadFile(path))
    for (const path of changed) this.outdate(path)
    this.#outdateWithin(reshaped.filter((path) => sourceDisk.kindOf(path) !== 'file'))
    for (const core of this.#loaders) this.#rescan(core, reshaped, changed)
    for (const { group } of asked) {
      // Node evaluated the adopted files, so we don't know what they import, and any change may concern them.
      for (const file of group?.adopted ?? []) this.outdate(file)
      if (group) assign(group, 'adopted', undefined)
    }
    // A set is iterated to its end even as it grows.
    for (const node of this.outdated) this.#drop(node)
    for (const core of [...asked, ...this.affected]) if (core.generation) assign(core.generation, 'eagerLoaded', 'no')
  }

  outdate(node: string): void {
    this.outdated.add(node)
  }

  willUnload(slot: Slot): void {
    const core = slot.scope.owner as LoaderCore
    this.affected.add(core)
    this.unloaded.push(slot)
    this.#toldOf(core).add(slot.cpath)
    if (slot.present && !core.onUnload.empty) this.unloadCalls.push(...core.onUnload.callsFor(eventFor(slot)))
  }

  #toldOf(core: LoaderCore): Set<string> {
    const told = this.#told.get(core) ?? new Set()
    this.#told.set(core, told)
    return told
  }

  #withRecordedDependents(paths: readonly string[]): string[] {
    const all = new Set(paths)
    for (const path of all) {
      all.add(sourceDisk.realPath(path))
      for (const core of this.#loaders) {
        for (const [recorded, dependents] of core.recordedDependencies) {
          if (overlap(path, recorded)) for (const dependent of dependents) all.add(dependent)
        }
      }
    }
    return [...all]
  }

  #isReadFile(path: string): boolean {
    const isRead = ({ generation }: LoaderCore) =>
      generation?.readSlots.get(path)?.some((slot) => !slot.stale && slot.definition.file?.realPath === path)
    return this.#loaders.some(isRead) && sourceDisk.kindOf(path) === 'file'
  }

  #outdateWithin(paths: readonly string[]): void {
    if (paths.length === 0) return
    const directories = new Set(paths)
    const read = this.#loaders.flatMap(({ generation }) => [...(generation?.readSlots.keys() ?? [])])
    for (const node of [...graphNodes(), ...read]) if (isWithinAny(node, directories)) this.outdate(node)
  }

  /** Scans the directories that the `reshaped` paths lie in or above, and those whose barrels have `changed`. */
  #rescan(core: LoaderCore, reshaped: readonly string[], changed: readonly string[]): void {
    if (reshaped.length === 0 && core.tree.barrels.patterns.length === 0) return
    const behindLink = reshaped.some((path) => core.group?.ownsByLink(path))
    const touches = ({ path, realPath }: DirectoryEntry) =>
      behindLink || reshaped.some((other) => overlap(other, path) || overlap(other, realPath))
    const isTouched = ({ feeds, scan }: Scope) =>
      feeds.some(({ directory }) => touches(directory)) || changed.some((path) => scan.texts.has(path))
    const scopes = core.generation?.scopes ?? []
    for (const scope of scopes) refresh(scope, scope.feeds, isTouched, this)
    claimVacantNames(scopes.map(({ holder }) => holder))
    core.showGlobals()
  }

  #drop(node: string): void {
    for (const core of this.#loaders) {
      if (core.generation?.followed.has(node)) put(core.generation.followed, node, undefined)
      if (core.group?.modules.has(node)) {
        this.unloadCalls.push(...unloadCallsOfImported(core, node, this.#toldOf(core)))
        core.group.drop(node)
        this.affected.add(core)
      }
      for (const slot of core.generation?.readSlots.get(node) ?? []) {
        if (!slot.stale && slot.definition.file?.realPath === node) reset(slot, this)
      }
    }
    for (const dependent of dependentsOf(node)) this.outdate(dependent)
  }
}

/** A branch switch can remove thousands of directories, so this looks up the path's own, and doesn't try each. */
function isWithinAny(path: string, directories: ReadonlySet<string>): boolean {
  return [...ancestorsOf(path)].some((ancestor) => directories.has(ancestor))
}

function overlap(a: string, b: string): boolean {
  return isWithin(a, b) || isWithin(b, a)
}
