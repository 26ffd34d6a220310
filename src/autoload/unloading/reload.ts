import { callAll, throwCollected } from '../loader/callbacks.js'
import type { LoaderCore } from '../loader/core.js'
import type { ReloadOptions } from '../loader/options.js'
import { preloadAgain } from '../loader/preload.js'
import { assertNotReloading } from '../tracking/transaction.js'
import { pathsToReload, pendingReloadOf, replace, setUpAgain, stage, transact } from './staging.js'

/** Reloads the loaders as one: none is set up again before all have been unloaded. */
export function reload(cores: readonly LoaderCore[], options: ReloadOptions): void {
  assertNotReloading(pendingReloadOf(cores))
  const paths = pathsToReload(cores, options.only)
  const errors: unknown[] = []
  const report = (error: unknown) => void errors.push(error)
  const stageAndLoad = () => {
    const staged = stage(cores, paths, true)
    staged.loadNewCode()
    return staged
  }
  const change = () => (options.rollback ? transact(stageAndLoad, report) : replace(cores, paths, report))
  errors.push(...callAll([() => setUpAgain(change()).forEach(report)]))
  throwCollected(errors)
}

/** Reloads everything, and then preloads again what had been preloaded. */
export async function reloadAndPreload(cores: readonly LoaderCore[]): Promise<void> {
  assertNotReloading(pendingReloadOf(cores))
  const errors: unknown[] = []
  const affected = replace(cores, pathsToReload(cores, undefined), (error) => errors.push(error))
  // Preloading comes first, since `onSetup` may read a name that awaits.
  for (const core of affected) await preloadAgain(core)
  throwCollected([...errors, ...setUpAgain(affected)])
}
