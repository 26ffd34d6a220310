import { throwCollected } from '../autoload/loader/callbacks.js'
import type { LoaderCore } from '../autoload/loader/core.js'
import { preloadAgain, withPreloads } from '../autoload/loader/preload.js'
import type { WaitForFile } from '../autoload/sources/module-source.js'
import { Trial } from '../autoload/unloading/hidden-transaction.js'
import {
  type Attempt,
  commit,
  pathsToReload,
  type Report,
  replace,
  setUpAgain,
  stage,
} from '../autoload/unloading/staging.js'
import { forgetDisk } from '../base/disk/until-reload.js'
import { Abandoned, type Patience } from './time-limits.js'
import type { UnloadHooks } from './unloading.js'

/** What a Reloader adds to a reload. */
export interface ReloadSteps {
  readonly patience: Patience
  readonly report: Report
  /** Only the work that needs the file will fail. */
  preloadFailed(error: unknown): void
  /** A file that was overdue has finished. */
  caughtUp(): void
  /** The old code has loaded this file after the trial had begun, so it may have old imports. */
  loadedMeanwhile(file: string): void
}

type Paths = readonly string[] | undefined

/** Drops the old code, whatever the new is like. */
export async function replaceCode(
  cores: readonly LoaderCore[],
  only: Paths,
  steps: ReloadSteps & UnloadHooks,
): Promise<void> {
  const paths = pathsToReload(cores, { only })
  await steps.beforeUnload()
  const affected = replace(cores, paths, steps.report)
  await steps.afterUnload()
  // Preloading comes first, since `onSetup` may read a name that awaits.
  for (const core of affected) await preloadAgain(core, waitingWithinLimits(core, steps))
  throwCollected(setUpAgain(affected))
}

/** Loads the new code on trial. If that throws, nothing has changed. */
export async function replaceCodeIfSound(
  cores: readonly LoaderCore[],
  only: Paths,
  steps: ReloadSteps & UnloadHooks,
): Promise<void> {
  const paths = pathsToReload(cores, { only })
  const trial = new Trial()
  const listeners = (paths ? cores : []).flatMap(({ group }) => {
    const listener = (file: string) =>
      trial.isRunning || group?.modules.has(file) || !group?.owns(file) || steps.loadedMeanwhile(file)
    return group ? [{ set: group.reachListeners.add(listener), listener }] : []
  })
  let passed: Attempt
  try {
    passed = await tryOut(trial, cores, paths, steps)
    await steps.beforeUnload()
  } finally {
    for (const { set, listener } of listeners) set.delete(listener)
  }
  passed.transaction.redo()
  commit(passed, steps.report)
  forgetDisk()
  await steps.afterUnload()
  setUpAgain(passed.staged.affected).forEach(steps.report)
}

async function tryOut(
  trial: Trial,
  cores: readonly LoaderCore[],
  paths: Paths,
  { patience, caughtUp }: ReloadSteps,
): Promise<Attempt> {
  let awaited = ''
  const waitForFile: WaitForFile = async (loading, file) => {
    awaited = file
    return void (await loading)
  }
  try {
    const loading = trial.run(async () => {
      const staged = stage(cores, paths, true)
      for (const core of staged.affected) await preloadAgain(core, waitForFile)
      await withPreloads(cores[0] as LoaderCore, [], staged.loadNewCode, waitForFile)
      return staged
    })
    const usualMs = cores.reduce((sum, core) => sum + core.preloadMs, 0)
    await patience.waitFor(loading, { key: Trial, name: () => awaitOf(awaited), usualMs }).catch((error) => {
      if (!(error instanceof Abandoned)) loading.then(caughtUp, () => {})
      throw error
    })
    return { transaction: trial.transaction, staged: await loading }
  } finally {
    trial.end()
  }
}

function waitingWithinLimits(core: LoaderCore, steps: ReloadSteps): WaitForFile {
  return async (loading, file) => {
    try {
      await steps.patience.waitFor(loading, { key: file, name: () => awaitOf(file), usualMs: core.preloadMs })
      return undefined
    } catch (error) {
      if (error instanceof Abandoned) throw error
      steps.preloadFailed(error)
      loading.then(steps.caughtUp, () => {})
      return { error }
    }
  }
}

function awaitOf(file: string): string {
  return `the top-level await in ${file} or its imports`
}
