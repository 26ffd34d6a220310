import type { AsyncHook } from 'node:async_hooks'
import type { LoaderCore } from '../../autoload/loader/core.js'
import { topLevelWrappers } from '../../autoload/tracking/evaluation.js'
import { groupOwning } from '../../autoload/tracking/reload-group.js'
import { listFiles } from '../../base/text/terminal-text.js'
import { Chore } from '../../base/timing.js'
import { otherRuntime } from '../../node/other-runtimes.js'
import type { Engine } from '../engine.js'
import type { Unit } from '../units/unit.js'
import { type Boundary, type Origin, originAbove, passOriginTo, type Run, versionOf } from './origins.js'
import { type Kind, kindOf, listenerKind, SOCKET, THREAD, TIMER } from './resources.js'

/** How long a server, a thread or a connection may take to end after its code has gone. */
const GRACE_MS = 1000
/** Requests may each add a connection to a shared pool. That is taken for a leak only when this many versions have. */
const VERSIONS_FOR_POOLED = 4
const SWEEP_AT = 2000

interface Started {
  readonly resource: WeakRef<object>
  readonly kind: Kind
  readonly origin: Origin
  /** The file and the kind. Lines move from one version to the next. */
  readonly site: string
  /** Which code started it: the file's version, or for a hook the reload that it ran after. */
  readonly version: string
  /** What a running unit has started is no leak yet. */
  readonly unit: Unit | undefined
  goneAt?: number
}

/** Finds what unloaded code has left running, and warns once for each file and kind. */
export class Leaks {
  readonly #cores: readonly LoaderCore[]
  readonly #engine: Engine
  readonly #runs = new (process.getBuiltinModule('node:async_hooks').AsyncLocalStorage)<Run | undefined>()
  #started: Started[] = []
  #sweepAt = SWEEP_AT
  /** By site, the latest version that has started one, whether or not that still runs. */
  readonly #latest = new Map<string, string>()
  /** By version, when its code was first seen to set a timer after it had been unloaded. */
  readonly #ticking = new Map<string, number>()
  readonly #told = new Set<string>()
  #reloads = 0
  #hook: AsyncHook | undefined
  readonly #later = new Chore(() => this.#check())

  constructor(cores: readonly LoaderCore[], engine: Engine) {
    this.#cores = cores
    this.#engine = engine
  }

  start(): void {
    if (otherRuntime) return
    topLevelWrappers.add(this.#aroundTopLevel)
    const callbacks = { init: this.#onResource, trackPromises: false }
    this.#hook = process.getBuiltinModule('node:async_hooks').createHook(callbacks).enable()
    process.getBuiltinModule('node:diagnostics_channel').subscribe('worker_threads', this.#onThread)
    process
      .setMaxListeners(process.getMaxListeners() && process.getMaxListeners() + 1)
      .on('newListener', this.#onListener)
  }

  stop(): void {
    if (!this.#hook) return
    this.#check()
    this.#later.cancel()
    this.#started = []
    topLevelWrappers.delete(this.#aroundTopLevel)
    this.#runs.disable()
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
    this.#check()
  }

  #check(): void {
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
      const versions = new Set([this.#latest.get(site), ...all.map(({ version }) => version)])
      const leak = all.findLast((started) => versions.size >= versionsNeeded(started))
      if (leak) this.#tell(leak)
    }
  }

  readonly #aroundTopLevel = <T>(file: string | undefined, run: () => T): T =>
    this.#runs.run(file === undefined ? undefined : { file, version: versionOf(file), at: Date.now() }, run)

  readonly #onResource = (_id: number, type: string, _trigger: number, resource: object): void => {
    if (type === 'PROMISE') return
    const kind = kindOf(type, resource)
    if (kind) this.#note(kind, resource, this.#onResource)
    else if (type === 'TickObject' || type === 'GETADDRINFOREQWRAP')
      passOriginTo(resource, this.#onResource, this.#runs.getStore())
  }

  readonly #onThread = (message: unknown): void =>
    this.#note(THREAD, (message as { worker: object }).worker, this.#onThread)

  readonly #onListener = (event: string | symbol, listener: object): void =>
    this.#note(listenerKind(event), listener, this.#onListener)

  #note(kind: Kind, resource: object, boundary: Boundary): void {
    const run = this.#runs.getStore()
    const isInHook = !run && this.#engine.interlock.isInHook
    // Timers are many, and those of ordinary work end by themselves.
    if (kind === TIMER && !isInHook && !run) return
    const origin = originAbove(boundary, run, isInHook, kind !== TIMER)
    if (!origin || (origin.during !== 'hook' && !this.#cores.some(({ group }) => group === groupOwning(origin.file))))
      return
    const site = `${origin.file}\0${kind.noun}`
    if (this.#told.has(site)) return
    const unit = origin.during === 'work' ? this.#engine.units.context.current()?.unit : undefined
    const version = this.#labelOf(origin, origin.version)
    const started: Started = { resource: new WeakRef(resource), kind, origin, site, version, unit }
    if (kind === TIMER && origin.isDirect && this.#isGone(started)) return void this.#noteTicking(started)
    if (this.#latest.has(site) && this.#latest.get(site) !== version) this.#later.schedule(0)
    this.#latest.set(site, version)
    if (this.#started.push(started) > this.#sweepAt) this.#sweep()
  }

  /** A loop of `setTimeout` leaves no one timer running for long. It shows by unloaded code that goes on setting them. */
  #noteTicking(started: Started): void {
    const since = this.#ticking.get(started.version) ?? Date.now()
    this.#ticking.set(started.version, since)
    if (Date.now() - since >= GRACE_MS) queueMicrotask(() => this.#tell(started))
  }

  #sweep(): void {
    this.#started = this.#started.filter(({ resource, kind, site }) => {
      const target = resource.deref()
      return target && !this.#told.has(site) && kind.isRunning(target)
    })
    this.#sweepAt = SWEEP_AT + 2 * this.#started.length
  }

  #labelOf({ during }: Origin, version: number | undefined): string {
    return during === 'hook' ? `reload ${this.#reloads}` : `version ${version}`
  }

  #isGone({ origin, version }: Started): boolean {
    return version !== this.#labelOf(origin, versionOf(origin.file))
  }

  #tell({ origin: { file, line, during }, kind, site }: Started): void {
    if (this.#told.has(site)) return
    this.#told.add(site)
    const place = `${listFiles([file])}${line === undefined ? '' : `:${line}`}`
    const when =
      during === 'hook' ? 'when reloader.signal aborts' : 'in loader.onUnload(), or move it to a file outside the roots'
    this.#engine.log.warn(
      `${place} has started ${kind.noun} that still runs after its reload, and each reload may add one\n  End it with ${kind.remedy} ${when}`,
    )
  }
}

/** How many versions must have started one before the oldest counts as a leak. */
function versionsNeeded({ kind, origin: { during, isDirect } }: Started): number {
  const mayBePooled = during === 'work' || (kind === SOCKET && during === 'hook' && !isDirect)
  if (kind.mayBeTemporary && mayBePooled) return VERSIONS_FOR_POOLED
  return isDirect && kind !== TIMER ? 1 : 2
}
