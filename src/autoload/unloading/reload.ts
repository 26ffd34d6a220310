import { callAll, throwCollected } from '../loader/callbacks.js'
import type { LoaderCore } from '../loader/core.js'
import type { ReloadOptions } from '../loader/options.js'
import { preloadAgain } from '../loader/preload.js'
import { assertNotReloading } from '../tracking/transaction.js'
import { attempt, commit, pathsToReload, pendingReloadOf, replace, setUpAgain, stage } from './staging.js'

/** Reloads the loaders as one: none is set up again before all have been unloaded. */
export function reload(cores: readonly LoaderCore[], options: ReloadOptions): void {
  assertNotReloading(pendingReloadOf(cores))
  const paths = pathsToReload(cores, options.only)
  const errors: unknown[] = []
  const report = (error: unknown) => void errors.push(error)
  if (options.rollback) {
    const passed = attempt(() => {
      const staged = stage(cores, paths, true)
      staged.loadNewCode()
      return staged
    })
    commit(passed, report)
    setUpAgain(passed.staged.affected).forEach(report)
  } else errors.push(...callAll([() => setUpAgain(replace(cores, paths, report)).forEach(report)]))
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
