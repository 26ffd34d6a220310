import { throwCollected } from '../autoload/loader/callbacks.js'
import type { LoaderCore } from '../autoload/loader/core.js'
import { preloadAgain, withPreloads } from '../autoload/loader/preload.js'
import type { WaitForFile } from '../autoload/sources/module-source.js'
import { HiddenTransaction } from '../autoload/unloading/hidden-transaction.js'
import {
  commit,
  type Paths,
  pathsToReload,
  pendingReloadOf,
  type Report,
  replace,
  type Staged,
  setUpAgain,
  stage,
} from '../autoload/unloading/staging.js'
import { forgetDisk } from '../base/disk/until-reload.js'
import { settlesWithin } from '../base/timing.js'
import { CLOSING_MS, type Engine, newController } from './engine.js'
import { Abandoned } from './time-limits.js'
import { callEach } from './units/unit.js'

/** Exchanges the old code for the new, and tells the old code that it is going: by its signal, and by the hooks. */
export class CodeReplacer {
  /** Whether `beforeUnload` has run, and nothing has been prepared since. A reload after a failed one doesn't repeat it. */
  hasToldOldCode = false
  readonly #engine: Engine
  readonly #cores: readonly LoaderCore[]
  readonly #onLateEnd: (hasPassed: boolean) => void

  /** `retry` is called when a top-level await that was overdue has finished. */
  constructor(engine: Engine, cores: readonly LoaderCore[], retry: () => void) {
    this.#engine = engine
    this.#cores = cores
    this.#onLateEnd = (hasPassed) => hasPassed && retry()
  }

  /** Gives the files that must be reloaded once more. What hooks and callbacks throw goes into `errors`. */
  async replace(only: Paths, errors: unknown[], preloadFailed: Report): Promise<readonly string[]> {
    const paths = pathsToReload(this.#cores, only)
    const report = (error: unknown) => void errors.push(error)
    const next = newController()
    if (this.#engine.isClosed) next.abort()
    if (this.#engine.settings.onError === 'keep') return this.#replaceIfSound(paths, next, report)

    await this.#tellOldCode(next, report)
    const affected = await this.#afterOthers(() => replace(this.#cores, paths, report))
    await this.#runHooks('afterUnload', report)
    // Preloading comes first, since `onSetup` may read a name that awaits.
    for (const core of affected) await preloadAgain(core, this.#withinLimits(core, preloadFailed))
    throwCollected(setUpAgain(affected))
    return []
  }

  /** Loads the new code where no other code sees it. If that throws, nothing has changed. */
  async #replaceIfSound(paths: Paths, next: AbortController, report: Report): Promise<readonly string[]> {
    const transaction = await this.#afterOthers(() => new HiddenTransaction(this.#cores))
    let staged: Staged
    try {
      staged = await this.#withSignal(next, () => this.#loadHidden(transaction, paths))
      await this.#tellOldCode(next, report)
    } finally {
      transaction.release()
    }
    transaction.redo()
    commit(transaction, staged, report)
    forgetDisk()
    const leftBehind = transaction.leftBehind(paths !== undefined)
    await this.#runHooks('afterUnload', report)
    setUpAgain(staged.affected).forEach(report)
    return leftBehind
  }

  /** What the new code starts must listen to a signal of its own, which aborts if that code fails to load. */
  async #withSignal<T>(next: AbortController, load: () => Promise<T>): Promise<T> {
    const engine = this.#engine
    const old = engine.controller
    engine.controller = next
    try {
      return await load()
    } catch (error) {
      next.abort()
      throw error
    } finally {
      engine.controller = old
      if (engine.isClosed) old.abort()
    }
  }

  async #loadHidden(transaction: HiddenTransaction, paths: Paths): Promise<Staged> {
    const cores = this.#cores
    let awaited = ''
    const waitForFile: WaitForFile = async (loading, file) => {
      awaited = file
      return void (await loading)
    }
    try {
      const loading = transaction.run(async () => {
        const staged = stage(cores, paths, true)
        for (const { group } of staged.affected) transaction.reserve(group)
        for (const core of staged.affected) await preloadAgain(core, waitForFile)
        await withPreloads(cores[0] as LoaderCore, [], staged.loadNewCode, waitForFile)
        return staged
      })
      const usualMs = cores.reduce((sum, core) => sum + core.preloadMs, 0)
      const step = { key: HiddenTransaction, name: () => awaitOf(awaited), usualMs, onLateEnd: this.#onLateEnd }
      await this.#engine.timeLimits.waitFor(loading, step)
      return await loading
    } finally {
      transaction.stop()
    }
  }

  /** Another Reloader may be loading code that uses ours, or that ours uses. `start` is called as soon as none is. */
  async #afterOthers<T>(start: () => T): Promise<T> {
    const step = { key: pendingReloadOf, name: () => "another Reloader's reload", isUnlimited: true }
    for (let other = pendingReloadOf(this.#cores); other; other = pendingReloadOf(this.#cores))
      await this.#engine.timeLimits.waitFor(other, step)
    return start()
  }

  /** A file that fails or is overdue doesn't fail the reload, but only the work that needs it. */
  #withinLimits({ preloadMs }: LoaderCore, preloadFailed: Report): WaitForFile {
    return async (loading, file) => {
      try {
        const step = { key: file, name: () => awaitOf(file), usualMs: preloadMs, onLateEnd: this.#onLateEnd }
        return void (await this.#engine.timeLimits.waitFor(loading, step))
      } catch (error) {
        if (error instanceof Abandoned) throw error
        preloadFailed(error)
        return { error }
      }
    }
  }

  async #tellOldCode(next: AbortController, report: Report): Promise<void> {
    const engine = this.#engine
    engine.controller.abort()
    if (!this.hasToldOldCode) await this.#runHooks('beforeUnload', report)
    this.hasToldOldCode = true
    engine.preparedHooks = 0
    engine.controller = next
  }

  /** Each has a time limit, since it may be waiting for a unit that is queued behind this very reload. */
  async #runHooks(kind: 'beforeUnload' | 'afterUnload', report: Report): Promise<void> {
    const { hooks, settings, timeLimits, log } = this.#engine
    const { drainTimeout } = settings
    for (const hook of [...hooks[kind]]) {
      const work = callEach([hook], report)
      const step = { key: hook, name: () => `a ${kind} hook`, isUnlimited: true }
      // However long the timeout, a save or `close` ends the wait.
      const waiting = drainTimeout > CLOSING_MS ? timeLimits.waitFor(work, step).catch(() => {}) : work
      if (await settlesWithin(waiting, drainTimeout)) continue
      log.warn(`reloading after ${drainTimeout} ms without waiting any longer for a ${kind} hook`)
    }
  }
}

function awaitOf(file: string): string {
  return `the top-level await in ${file} or its imports`
}
