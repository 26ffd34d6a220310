import type { LoaderCore } from '../../autoload/loader/core.js'
import { reloadAndPreload } from '../../autoload/unloading/reload.js'
import { type ReloadingEngine, reloaderMade } from '../../reload/reloading-engine.js'

/** The application's Reloaders. At the console no request comes to make them run their hooks, so this does. */
export class Reloaders {
  readonly #made: ReloadingEngine[] = []

  /** It knows only those that are made after it. */
  constructor() {
    reloaderMade.add((engine) => {
      engine.log.hush()
      this.#made.push(engine)
    })
  }

  get #open(): ReloadingEngine[] {
    return this.#made.filter(({ isClosed }) => !isClosed)
  }

  /** Runs the `toPrepare` hooks that are due. */
  async prepare(): Promise<void> {
    for (const engine of this.#open) await engine.interlock.exclusively((drain) => engine.catchUp(drain))
  }

  /** Reloads each loader through its Reloader, if it has one, so that all the hooks run in their usual order. */
  async reload(cores: readonly LoaderCore[]): Promise<void> {
    const engines = this.#open
    const alone = cores.filter((core) => !engines.some((engine) => engine.cores.includes(core)))
    if (alone.length > 0) await reloadAndPreload(alone)
    const reloaded = new Set<LoaderCore>()
    for (const engine of engines) {
      // A second reload of the same loader would drop what the hooks of its first Reloader have just prepared.
      if (engine.cores.every((core) => reloaded.has(core))) engine.preparedHooks = 0
      else await engine.interlock.exclusively((drain) => engine.reloadNow(undefined, drain))
      for (const core of engine.cores) reloaded.add(core)
    }
    await this.prepare()
  }
}
