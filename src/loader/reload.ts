import { AutoloadDisabledError, ReloadingDisabledError, SetupRequiredError } from '../errors.js'
import { assertNoTransaction, Transaction } from '../modules/journal.js'
import { claimVacantNames } from '../namespace/scope.js'
import { locate } from '../tree/locate.js'
import { toAbsolutePath } from '../tree/paths.js'
import { callAll, throwCollected } from './callbacks.js'
import { eventFor, type LoaderCore } from './core.js'
import { eagerLoad, eagerLoadDir } from './eager-load.js'
import { loadFile } from './load-file.js'
import { safeConstantize } from './lookup.js'
import type { ReloadOptions } from './options.js'
import { PartialReload } from './partial-reload.js'
import { EVERYTHING, preload, withPreloads } from './preload.js'

/** A reload whose names have been dropped, and that can still be taken back. */
interface Staged {
  readonly unloadCalls: ReadonlyArray<() => void>
  readonly affected: readonly LoaderCore[]
  /** Loads the new code, to see whether it can be kept. It may be called again after a failure. */
  loadNewCode(): void
}

/** Reloads the loaders as one: none is set up again before all have been unloaded. */
export function reload(cores: readonly LoaderCore[], options: ReloadOptions): void {
  const paths = check(cores, options)
  if (!paths && !options.rollback) {
    reloadAll(cores)
    return
  }
  const transaction = new Transaction()
  let staged: Staged
  try {
    staged = stage(cores, paths, options.rollback)
    if (options.rollback) staged.loadNewCode()
  } catch (error) {
    transaction.undo()
    throw error
  } finally {
    transaction.end()
  }
  commit(transaction, staged)
}

/** As `reload`, and then preloads again what had been preloaded. With `rollback`, that is part of the trial. */
export async function reloadAndPreload(cores: readonly LoaderCore[], options: ReloadOptions): Promise<void> {
  if (!options.rollback) {
    reload(cores, options)
    for (const core of cores) await preloadAgain(core)
    return
  }
  const paths = check(cores, options)
  const transaction = new Transaction()
  let staged: Staged
  try {
    staged = stage(cores, paths, true)
    for (const core of cores) await preloadAgain(core)
    if (cores[0]) await withPreloads(cores[0], [], staged.loadNewCode)
  } catch (error) {
    transaction.undo()
    throw error
  } finally {
    transaction.end()
  }
  commit(transaction, staged)
}

export function unload(core: LoaderCore): void {
  assertNoTransaction()
  const errors = callAll(unloadCallsOf(core))
  core.close()
  core.isSetUp = false
  core.sealed = false
  throwCollected(errors)
}

/** Gives the paths of a partial reload, or `undefined` if everything must go. */
function check(cores: readonly LoaderCore[], { only }: ReloadOptions): string[] | undefined {
  assertNoTransaction()
  for (const core of cores) {
    if (!core.group) throw new ReloadingDisabledError()
    if (!core.isSetUp) throw new SetupRequiredError('reload')
    if (core.sealed) throw new AutoloadDisabledError('reload')
  }
  const paths = only === undefined ? undefined : [only].flat().map(toAbsolutePath)
  return cores.every((core) => core.generation && !core.reconfigured) ? paths : undefined
}

function reloadAll(cores: readonly LoaderCore[]): void {
  const errors = callAll(cores.flatMap(unloadCallsOf))
  errors.push(
    ...callAll([
      () => {
        reopen(cores)
        for (const core of cores) core.runSetupCallbacks()
      },
    ]),
  )
  throwCollected(errors)
}

function reopen(cores: readonly LoaderCore[]): void {
  const holders = cores.flatMap((core) => core.close())
  for (const core of cores) core.open()
  claimVacantNames(holders)
}

function unloadCallsOf(core: LoaderCore): Array<() => void> {
  return core.onUnload.empty ? [] : core.loadedSlots().flatMap((slot) => core.onUnload.callsFor(eventFor(slot)))
}

function stage(cores: readonly LoaderCore[], paths: readonly string[] | undefined, willLoad = false): Staged {
  if (!paths) {
    const unloadCalls = cores.flatMap(unloadCallsOf)
    const inUse = willLoad ? cores.flatMap((core) => core.loadedSlots().map(({ cpath }) => ({ core, cpath }))) : []
    reopen(cores)
    const loadNewCode = () => {
      for (const core of cores) eagerLoad(core, core.requireSetup('reload'), false)
      for (const { core, cpath } of inUse) safeConstantize(core, cpath)
    }
    return { unloadCalls, affected: cores, loadNewCode }
  }
  const { unloadCalls, unloaded, affected } = new PartialReload(cores, paths)
  const loadNewCode = () => {
    for (const slot of unloaded) safeConstantize(slot.scope.owner as LoaderCore, slot.cpath)
    for (const core of cores) for (const path of paths) loadIfNamed(core, path)
  }
  return { unloadCalls, affected: [...new Set([...cores, ...affected])], loadNewCode }
}

function loadIfNamed(core: LoaderCore, path: string): void {
  const kind = core.tree.fileSystem.kindOf(path)
  if (!kind || typeof locate(core.tree, path, kind) === 'string') return
  if (kind === 'directory') eagerLoadDir(core, core.requireSetup('reload'), path)
  else if (!core.setupFiles.has(path)) loadFile(core, path, { skipShadowed: true })
}

function commit(transaction: Transaction, { unloadCalls, affected }: Staged): void {
  const errors: unknown[] = []
  if (unloadCalls.length > 0) {
    // `onUnload` runs while the old names can still be read.
    transaction.undo()
    errors.push(...callAll(unloadCalls))
    transaction.redo()
  }
  errors.push(...callAll(affected.map((core) => () => core.runSetupCallbacks())))
  throwCollected(errors)
}

async function preloadAgain(core: LoaderCore): Promise<void> {
  const paths = [...core.preloaded].filter((path) => path === EVERYTHING || core.tree.fileSystem.kindOf(path))
  if (paths.length > 0) await preload(core, paths, [])
}
