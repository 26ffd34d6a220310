import { throwCollected } from '../loader/callbacks.js'
import type { LoaderCore } from '../loader/core.js'
import { reloadAndPreload } from '../loader/reload.js'
import type { ChangeDetector } from './changes/change-detector.js'
import type { Drain, Upkeep } from './interlock.js'
import { loadWhatLoads } from './load-ahead.js'
import type { Log } from './log.js'
import type { Settings } from './options.js'
import { settlesWithin } from './timing.js'
import { callEach, type Hook } from './unit.js'

/** What a Reloader does between units of work: unload, reload, prepare. */
export class ReloadCycle implements Upkeep {
  readonly toPrepare: Hook[] = []
  readonly beforeUnload: Hook[] = []
  readonly afterUnload: Hook[] = []
  failure: { readonly error: unknown } | undefined
  booted = false
  /** Belongs to the code that is loaded now. */
  controller = newController()
  readonly #cores: readonly LoaderCore[]
  /** There is none with reloading off. */
  readonly #changes: ChangeDetector | undefined
  readonly #settings: Settings
  readonly #log: Log
  /** How many `toPrepare` hooks have run for the present code. */
  #prepared = 0
  /** Whether `beforeUnload` has run, and nothing has been prepared since. */
  #tornDown = false
  #lastCheck = Date.now()
  /** Whether the cooldown allowed the latest `isDue` to look for changes. */
  #checked = false

  constructor(cores: readonly LoaderCore[], changes: ChangeDetector | undefined, settings: Settings, log: Log) {
    this.#cores = cores
    this.#changes = changes
    this.#settings = settings
    this.#log = log
  }

  get idle(): boolean {
    return !this.#changes && this.#prepared === this.toPrepare.length
  }

  isDue(): boolean {
    return this.#hasChanges() || (!this.failure && (!this.booted || this.#prepared < this.toPrepare.length))
  }

  async catchUp(drain: Drain): Promise<void> {
    const changes = this.#changes
    const errors: unknown[] = []
    if (this.#checked && changes?.changed) this.#endStreams()
    const eventful = await drain()
    if (changes && this.#checked) {
      if (eventful || changes.isWatching) changes.check()
      if (changes.changed) {
        const partial = this.#settings.scope === 'changed' && !changes.everything
        await this.#reload(changes, partial ? [...changes.dirty] : undefined, errors).catch((error) => {
          if (this.#keeps) this.#log.warn('the reload failed, so the old code stays in use', error)
          else if (this.#settings.onError === 'show') this.#log.warn('the reload failed', error)
        })
      }
    }
    if (!this.failure) await this.#prepare(errors)
    if (this.#settings.onError === 'throw') throwCollected(errors)
    for (const error of errors) this.#log.warn('a hook threw during the reload', error)
  }

  /** For `reloader.reload()`, whose caller hears of every error. */
  async reloadNow(changes: ChangeDetector, only: readonly string[] | undefined, drain: Drain): Promise<void> {
    const errors: unknown[] = []
    this.#endStreams()
    await drain()
    changes.check()
    // After a failure there is no sound state that a part could be replaced in.
    await this.#reload(changes, this.failure ? undefined : only, errors)
    await this.#prepare(errors)
    throwCollected(errors)
  }

  get #keeps(): boolean {
    return this.#settings.onError === 'keep'
  }

  #hasChanges(): boolean {
    const changes = this.#changes
    const { cooldown } = this.#settings
    this.#checked = changes !== undefined && (cooldown === 0 || Math.abs(Date.now() - this.#lastCheck) >= cooldown)
    if (!changes || !this.#checked) return false
    if (cooldown > 0) this.#lastCheck = Date.now()
    changes.check()
    return changes.changed || (changes.callbacks.size > 0 && !this.failure)
  }

  /** Streams that listen to the signal end now, and so don't hold up the drain. With 'keep' they may yet be kept. */
  #endStreams(): void {
    if (!this.#keeps) this.controller.abort()
  }

  async #reload(changes: ChangeDetector, only: readonly string[] | undefined, errors: unknown[]): Promise<void> {
    const report = (error: unknown) => void errors.push(error)
    const started = Date.now()
    const putBack = changes.take(only)
    const old = this.controller
    // What new code starts while it is on trial must listen to a signal of its own.
    const next = newController()
    if (this.#keeps) this.controller = next
    const beforeUnload = async () => {
      this.controller = old
      old.abort()
      if (!this.#tornDown) await this.#callUnloadHooks('beforeUnload', report)
      this.#tornDown = true
      this.#prepared = 0
      this.controller = next
    }
    const afterUnload = () => this.#callUnloadHooks('afterUnload', report)
    try {
      const options = { only, rollback: this.#keeps }
      await reloadAndPreload(this.#cores, options, { beforeUnload, afterUnload, report })
    } catch (error) {
      putBack()
      if (this.#keeps) {
        next.abort()
        this.controller = old
      } else this.failure = { error }
      throw error
    }
    this.failure = undefined
    this.#log.debug(() => `reloaded ${only ? only.join(', ') : 'everything'} in ${Date.now() - started} ms`)
  }

  /** A hook may be waiting for a unit that is queued behind this very reload. */
  async #callUnloadHooks(kind: 'beforeUnload' | 'afterUnload', report: (error: unknown) => void): Promise<void> {
    const { drainTimeout } = this.#settings
    for (const hook of [...this[kind]]) {
      if (await settlesWithin(callEach([hook], report), drainTimeout)) continue
      this.#log.warn(`reloading after ${drainTimeout} ms without waiting any longer for a ${kind} hook`)
    }
  }

  /** A hook that throws fails the waiting units, and is tried again for the next. With 'keep', work must go on. */
  async #prepare(errors: unknown[]): Promise<void> {
    const tolerant = this.#keeps && this.booted && this.#changes !== undefined
    const call = async (hook: Hook) => (tolerant ? callEach([hook], (error) => errors.push(error)) : hook())
    this.#tornDown = false
    for (const callback of this.#changes?.callbacks ?? []) {
      this.#changes?.callbacks.delete(callback)
      await call(callback).catch((error) => {
        this.#changes?.callbacks.add(callback)
        throw error
      })
    }
    for (; this.#prepared < this.toPrepare.length; this.#prepared++) await call(this.toPrepare[this.#prepared] as Hook)
    if (!this.booted && this.#keeps) loadWhatLoads(this.#cores, this.#log)
    this.booted = true
  }
}

function newController(): AbortController {
  const controller = new AbortController()
  // Every open stream may listen.
  process.getBuiltinModule('node:events').setMaxListeners(0, controller.signal)
  return controller
}
