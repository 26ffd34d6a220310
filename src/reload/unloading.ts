import type { Report } from '../autoload/unloading/staging.js'
import { settlesWithin } from '../base/timing.js'
import type { Log } from './log.js'
import type { Settings } from './options.js'
import { CLOSING_MS, type Patience } from './time-limits.js'
import { callEach, type Hook } from './units/unit.js'

export interface UnloadHooks {
  /** Runs while the old names can be read, and after a trial only if that has passed. */
  beforeUnload(): Promise<void>
  afterUnload(): Promise<void>
}

/** Tells the old code that it is going: by its signal, and by the hooks around the unload. */
export class Unloading {
  readonly beforeUnload: Hook[] = []
  readonly afterUnload: Hook[] = []
  /** Belongs to the code that is loaded now. */
  controller = newController()
  /** Whether `beforeUnload` has run, and nothing has been prepared since. */
  isTornDown = false
  readonly #settings: Settings
  readonly #patience: Patience
  readonly #log: Log
  readonly #onTornDown: () => void

  constructor(settings: Settings, patience: Patience, log: Log, onTornDown: () => void) {
    this.#settings = settings
    this.#patience = patience
    this.#log = log
    this.#onTornDown = onTornDown
  }

  /** `replace` calls the hooks at their moments. After `close`, the new code's signal is aborted from the start. */
  async around(report: Report, isClosed: boolean, replace: (hooks: UnloadHooks) => Promise<void>): Promise<void> {
    const [old, next] = [this.controller, newController()]
    const hasTrial = this.#settings.onError === 'keep'
    if (isClosed) next.abort()
    // What new code starts while it is on trial must listen to a signal of its own.
    if (hasTrial) this.controller = next
    const beforeUnload = async () => {
      this.controller = old
      old.abort()
      if (!this.isTornDown) await this.#call('beforeUnload', report)
      this.isTornDown = true
      this.#onTornDown()
      this.controller = next
    }
    try {
      await replace({ beforeUnload, afterUnload: () => this.#call('afterUnload', report) })
    } catch (error) {
      if (hasTrial) {
        // `close` has aborted only the trial's.
        if (next.signal.aborted) old.abort()
        next.abort()
        this.controller = old
      }
      throw error
    }
  }

  /** A hook may be waiting for a unit that is queued behind this very reload. */
  async #call(kind: keyof UnloadHooks, report: Report): Promise<void> {
    const { drainTimeout } = this.#settings
    for (const hook of [...this[kind]]) {
      const work = callEach([hook], report)
      const step = { key: hook, name: () => `a ${kind} hook`, isUnlimited: true }
      // However long the timeout, a save or `close` ends the wait.
      const waiting = drainTimeout > CLOSING_MS ? this.#patience.waitFor(work, step).catch(() => {}) : work
      if (await settlesWithin(waiting, drainTimeout)) continue
      this.#log.warn(`reloading after ${drainTimeout} ms without waiting any longer for a ${kind} hook`)
    }
  }
}

function newController(): AbortController {
  const controller = new AbortController()
  // Every open stream may listen.
  process.getBuiltinModule('node:events').setMaxListeners(0, controller.signal)
  return controller
}
