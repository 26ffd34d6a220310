import type { AsyncHook } from 'node:async_hooks'
import { groupOwning, type ReloadGroup } from '../../autoload/tracking/reload-group.js'
import { listFiles } from '../../base/text/terminal-text.js'
import { Chore } from '../../base/timing.js'
import { otherRuntime } from '../../node/other-runtimes.js'
import type { Log } from '../log.js'
import type { Unit } from '../units/unit.js'
import {
  type Boundary,
  followsFromTopLevel,
  followTopLevels,
  type Origin,
  originAbove,
  passOriginTo,
  versionOf,
} from './origins.js'
import { type Kind, kindOf, listenerKind, SOCKET, THREAD, TIMER } from './resources.js'

/** How long a server, a thread or a connection may take to end after its code has gone. */
const GRACE_MS = 1000
/** A pool may gain a connection under one version of a file after another, but seldom under this many. */
const VERSIONS_FOR_PASSING = 4
const SWEEP_AT = 2000

interface Started {
  readonly resource: WeakRef<object>
  readonly kind: Kind
  readonly origin: Origin
  /** The file and the kind. Lines move from one version to the next. */
  readonly site: string
  /** The file's version, or for a hook the reload that it ran after. */
  readonly era: string
  /** What a running unit has started is no leak yet. */
  readonly unit: Unit | undefined
  goneAt?: number
}

export interface Surroundings {
  currentUnit(): Unit | undefined
  isInTask(): boolean
}

/** Finds what unloaded code has left running, and warns once for each file and kind. */
export class Leaks {
  readonly #groups: readonly ReloadGroup[]
  readonly #surroundings: Surroundings
  readonly #log: Log
  #started: Started[] = []
  #sweepAt = SWEEP_AT
  /** By site, the latest era in which one was started, whether or not that still runs. */
  readonly #latest = new Map<string, string>()
  /** By era, when its code was first seen to set a timer after it had been unloaded. */
  readonly #ticking = new Map<string, number>()
  readonly #told = new Set<string>()
  #reloads = 0
  #hook: AsyncHook | undefined
  readonly #later = new Chore(() => this.check())

  constructor(groups: readonly ReloadGroup[], surroundings: Surroundings, log: Log) {
    this.#groups = groups
    this.#surroundings = surroundings
    this.#log = log
  }

  start(): void {
    if (otherRuntime || this.#hook) return
    followTopLevels()
    const callbacks = { init: this.#onResource, trackPromises: false }
    this.#hook = process.getBuiltinModule('node:async_hooks').createHook(callbacks).enable()
    process.getBuiltinModule('node:diagnostics_channel').subscribe('worker_threads', this.#onThread)
    process
      .setMaxListeners(process.getMaxListeners() && process.getMaxListeners() + 1)
      .on('newListener', this.#onListener)
  }

  stop(): void {
    this.#later.cancel()
    if (!this.#hook) return
    this.#hook.disable()
    this.#hook = undefined
    process.getBuiltinModule('node:diagnostics_channel').unsubscribe('worker_threads', this.#onThread)
    process
      .off('newListener', this.#onListener)
      .setMaxListeners(process.getMaxListeners() && process.getMaxListeners() - 1)
  }

  /** Call it after each reload, before the hooks that prepare the new code. */
  noteReload(): void {
    this.#reloads++
    this.check()
  }

  check(): void {
    this.#sweep()
    const now = Date.now()
    const left = new Map<string, Started[]>()
    for (const started of this.#started) {
      if (!this.#isGone(started) || started.unit?.holds) continue
      started.goneAt ??= now
      if (started.kind.endsSlowly && now - started.goneAt < GRACE_MS) this.#later.schedule(GRACE_MS / 4)
      else left.set(started.site, [...(left.get(started.site) ?? []), started])
    }
    for (const [site, all] of left) {
      const eras = new Set([this.#latest.get(site), ...all.map(({ era }) => era)])
      const leak = all.findLast((started) => eras.size >= erasNeeded(started))
      if (leak) this.#tell(leak)
    }
  }

  readonly #onResource = (_id: number, type: string, _trigger: number, resource: object): void => {
    if (type === 'PROMISE') return
    const kind = kindOf(type, resource)
    if (kind) this.#note(kind, resource, this.#onResource)
    else if (type === 'TickObject' || type === 'GETADDRINFOREQWRAP') passOriginTo(resource, this.#onResource)
  }

  readonly #onThread = (message: unknown): void =>
    this.#note(THREAD, (message as { worker: object }).worker, this.#onThread)

  readonly #onListener = (event: string | symbol, listener: object): void =>
    this.#note(listenerKind(event), listener, this.#onListener)

  #note(kind: Kind, resource: object, boundary: Boundary): void {
    const isInTask = this.#surroundings.isInTask()
    // Timers are many, and those of ordinary work end by themselves.
    if (kind === TIMER && !isInTask && !followsFromTopLevel()) return
    const origin = originAbove(boundary, isInTask, kind !== TIMER)
    if (!origin || (origin.during !== 'hook' && !this.#groups.includes(groupOwning(origin.file) as ReloadGroup))) return
    const site = `${origin.file}\0${kind.noun}`
    if (this.#told.has(site)) return
    const unit = origin.during === 'work' ? this.#surroundings.currentUnit() : undefined
    const era = this.#eraOf(origin, origin.version)
    const started: Started = { resource: new WeakRef(resource), kind, origin, site, era, unit }
    if (kind === TIMER && origin.isDirect && this.#isGone(started)) return void this.#noteTicking(started)
    if (this.#latest.has(site) && this.#latest.get(site) !== era) this.#later.schedule(0)
    this.#latest.set(site, era)
    if (this.#started.push(started) > this.#sweepAt) this.#sweep()
  }

  /** A loop of timers is never the same timer for long, but old code that goes on setting them is running. */
  #noteTicking(started: Started): void {
    const since = this.#ticking.get(started.era) ?? Date.now()
    this.#ticking.set(started.era, since)
    if (Date.now() - since >= GRACE_MS) queueMicrotask(() => this.#tell(started))
  }

  #sweep(): void {
    this.#started = this.#started.filter(({ resource, kind, site }) => {
      const target = resource.deref()
      return target && !this.#told.has(site) && kind.isRunning(target)
    })
    this.#sweepAt = SWEEP_AT + 2 * this.#started.length
  }

  #eraOf({ during }: Origin, version: number | undefined): string {
    return during === 'hook' ? `reload ${this.#reloads}` : `version ${version}`
  }

  #isGone({ origin, era }: Started): boolean {
    return era !== this.#eraOf(origin, versionOf(origin.file))
  }

  #tell({ origin: { file, line, during }, kind, site }: Started): void {
    if (this.#told.has(site)) return
    this.#told.add(site)
    const place = `${listFiles([file])}${line === undefined ? '' : `:${line}`}`
    const when =
      during === 'hook' ? 'when reloader.signal aborts' : 'in loader.onUnload(), or move it to a file outside the roots'
    this.#log.warn(
      `${place} has started ${kind.noun} that still runs after its reload, and each reload may add one\n  End it with ${kind.remedy} ${when}`,
    )
  }
}

/** In how many eras one must have been started before the oldest counts as a leak. */
function erasNeeded({ kind, origin: { during, isDirect } }: Started): number {
  const mayBePooled = during === 'work' || (kind === SOCKET && during === 'hook' && !isDirect)
  if (kind.isPassing && mayBePooled) return VERSIONS_FOR_PASSING
  return isDirect && kind !== TIMER ? 1 : 2
}
