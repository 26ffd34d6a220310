// The steps of a reload, for the loader and the Reloader to put together.
import { AutoloadDisabledError, ReloadingDisabledError, SetupRequiredError } from '../../base/errors.js'
import { reachable } from '../../base/graph.js'
import { toAbsolutePath } from '../../base/paths.js'
import { callAll } from '../loader/callbacks.js'
import { type LoaderCore, registry } from '../loader/core.js'
import { eagerLoad } from '../loader/eager-load.js'
import { eagerLoadDir } from '../loader/eager-load-part.js'
import { loadEagerly } from '../loader/load-file.js'
import { loadAgain } from '../loader/lookup.js'
import type { ReloadOptions } from '../loader/options.js'
import { claimVacantNames } from '../namespace/holders.js'
import { dependenciesOf } from '../tracking/dependency-graph.js'
import { Transaction } from '../tracking/transaction.js'
import { locate, matchesLineage } from '../tree/locate.js'
import { PartialReload } from './partial-reload.js'
import { unloadCallsOf } from './unload-calls.js'

/** A reload whose names have been dropped, and that can still be taken back. */
export interface Staged {
  readonly unloadCalls: ReadonlyArray<() => void>
  readonly affected: readonly LoaderCore[]
  /** Loads the new code, to see whether it can be kept. It may be called again after a failure. */
  loadNewCode(): void
}

/** The paths of a partial reload, or `undefined` for a full one. */
export type Paths = readonly string[] | undefined
/** Takes the errors of callbacks that don't make the reload fail. */
export type Report = (error: unknown) => void

/** A reload is a full one, whatever was asked, after a failed scan or a change of the configuration. */
export function pathsToReload(cores: readonly LoaderCore[], only: ReloadOptions['only']): Paths {
  for (const core of cores) {
    if (!core.group) throw new ReloadingDisabledError()
    if (!core.isSetUp) throw new SetupRequiredError('reload')
    if (core.sealed) throw new AutoloadDisabledError('reload')
  }
  const paths = only === undefined ? undefined : [only].flat().map(toAbsolutePath)
  return cores.every((core) => core.generation && !core.reconfigured) ? paths : undefined
}

/** The reload under way, if any, that one of these loaders would collide with: it is theirs, or a dependency links them. */
export function pendingReloadOf(cores: readonly LoaderCore[]): Promise<void> | undefined {
  const pendingOf = (some: Iterable<LoaderCore>) => [...some].flatMap(({ group }) => group?.pendingReload ?? [])[0]
  const areLinked = (a: LoaderCore, b: LoaderCore) => followersOf([a], [b]).length + followersOf([b], [a]).length > 0
  const linked = (core: LoaderCore) => [...registry].filter((other) => areLinked(core, other))
  return pendingOf(pendingOf(registry) ? reachable(cores, linked) : cores)
}

/** Drops the old code for good, and gives the loaders that lost some. */
export function replace(cores: readonly LoaderCore[], paths: Paths, report: Report): readonly LoaderCore[] {
  if (paths) return transact(() => stage(cores, paths), report)
  const others = transact(() => stageFollowers(cores), report)
  callAll(cores.flatMap(unloadCallsOf)).forEach(report)
  reopen(cores)
  return [...cores, ...others]
}

/** Makes the change and commits it, or leaves everything as it was if it throws. Gives the loaders that lost code. */
export function transact(change: () => Staged, report: Report): readonly LoaderCore[] {
  const transaction = new Transaction()
  let staged: Staged
  transaction.record(true)
  try {
    staged = change()
  } catch (error) {
    transaction.undo()
    throw error
  } finally {
    transaction.record(false)
  }
  return commit(transaction, staged, report)
}

/** Drops the old names and defines the new. With `willLoad` it notes which were in use, so as to load those again. */
export function stage(cores: readonly LoaderCore[], paths: Paths, willLoad = false): Staged {
  if (paths) return stagePart(cores, paths)
  const others = stageFollowers(cores)
  const unloadCalls = [...others.unloadCalls, ...cores.flatMap(unloadCallsOf)]
  const inUse = willLoad ? cores.flatMap((core) => core.loadedSlots().map(({ cpath }) => ({ core, cpath }))) : []
  reopen(cores)
  const loadNewCode = () => {
    for (const core of cores) eagerLoad(core, core.requireSetup('reload'), false)
    for (const { core, cpath } of inUse) loadAgain(core, cpath)
    others.loadNewCode()
  }
  return { unloadCalls, affected: [...cores, ...others.affected], loadNewCode }
}

export function commit(transaction: Transaction, staged: Staged, report: Report): readonly LoaderCore[] {
  if (staged.unloadCalls.length === 0) return staged.affected
  // `onUnload` runs while the old names can still be read.
  transaction.undo()
  callAll(staged.unloadCalls).forEach(report)
  transaction.redo()
  return staged.affected
}

/** Gives what the callbacks threw. */
export function setUpAgain(cores: readonly LoaderCore[]): unknown[] {
  return callAll(cores.map((core) => () => core.runSetupCallbacks()))
}

function reopen(cores: readonly LoaderCore[]): void {
  const holders = cores.flatMap((core) => core.close())
  for (const core of cores) core.open()
  claimVacantNames(holders)
}

function stagePart(cores: readonly LoaderCore[], paths: readonly string[], spared: readonly LoaderCore[] = []): Staged {
  const { unloadCalls, unloaded, affected } = new PartialReload(cores, paths, spared)
  const loadNewCode = () => {
    for (const slot of unloaded) loadAgain(slot.scope.owner as LoaderCore, slot.cpath)
    for (const core of cores) for (const path of paths) loadIfEager(core, path)
  }
  return { unloadCalls, affected: [...new Set([...cores, ...affected])], loadNewCode }
}

function stageFollowers(cores: readonly LoaderCore[]): Staged {
  const followers = followersOf(cores)
  return followers.length > 0 ? stagePart([], followers, cores) : { unloadCalls: [], affected: [], loadNewCode() {} }
}

/** The files of other reloading loaders that have imported or read something of these. */
export function followersOf(cores: readonly LoaderCore[], among: Iterable<LoaderCore> = registry): string[] {
  const others = [...among].flatMap((core) => (cores.includes(core) ? [] : [...(core.group?.modules.keys() ?? [])]))
  const nodes = new Set(others.length > 0 ? cores.flatMap(nodesOf) : [])
  return others.filter((file) => [...dependenciesOf(file)].some((node) => nodes.has(node)))
}

function nodesOf(core: LoaderCore): string[] {
  return [...(core.group?.modules.keys() ?? []), ...core.loadedSlots().map(({ key }) => key)]
}

/** A file that is not eager loaded may be a script that acts as it loads, and saving it must not run it. */
function loadIfEager(core: LoaderCore, path: string): void {
  const kind = core.tree.fileSystem.kindOf(path)
  const entry = kind && locate(core.tree, path, kind)
  if (!entry || typeof entry === 'string' || matchesLineage(core.tree.notEager, entry)) return
  if (kind === 'directory') eagerLoadDir(core, core.requireSetup('reload'), path)
  else if (!core.setupFiles.has(path)) loadEagerly(core, entry)
}
