import type { AsyncHook } from 'node:async_hooks'
import { forgetDisk } from '../../base/disk/until-reload.js'
import { otherRuntime } from '../../node/other-runtimes.js'
import { type LoaderCore, registry } from '../loader/core.js'
import { type GroupObserver, groupOwning, type ReloadGroup } from '../tracking/reload-group.js'
import { Transaction } from '../tracking/transaction.js'
import { followersOf } from './staging.js'

/**
 * Node calls `before` only for promises that were made while some hook was on. Code that awaits an older one would see
 * a hidden transaction, so this must be on from long before one begins.
 */
export function promiseTracker(): AsyncHook | undefined {
  return otherRuntime ? undefined : process.getBuiltinModule('node:async_hooks').createHook({ init() {} })
}

/**
 * A transaction that only its own code sees. While that awaits, skipped requests and timers go on running: before
 * each of their callbacks it is undone, and before each of its own it is redone.
 */
export class HiddenTransaction extends Transaction implements GroupObserver {
  readonly #cores: readonly LoaderCore[]
  /** The groups of all loaders, since the new code may import from any. */
  readonly #groups: readonly ReloadGroup[]
  readonly #loadedByOthers = new Set<string>()
  #onReleased = () => {}
  readonly #released = new Promise<void>((resolve) => (this.#onReleased = resolve))
  #isApplied = false
  /** The async ids of the callbacks that it has scheduled. */
  readonly #own = new Set<number>()
  /** For each callback on the stack, whether it is one of those. */
  readonly #stack: boolean[] = []
  /** Bun and Deno don't call these hooks, so there all code sees the transaction. */
  readonly #hook = otherRuntime
    ? undefined
    : process.getBuiltinModule('node:async_hooks').createHook({
        init: (id) => void (this.#isRunning && this.#own.add(id)),
        before: (id) => this.#enter(this.#own.has(id)),
        after: () => this.#leave(),
      })

  constructor(cores: readonly LoaderCore[]) {
    super()
    this.#cores = cores
    this.#groups = [...cores, ...registry].flatMap(({ group }) => group ?? [])
    for (const group of this.#groups) group.observers.add(this)
    for (const { group } of this.#hook ? cores : [...cores, ...registry]) this.reserve(group)
  }

  /** Gives what `work` returns. All that follows from it belongs to the transaction too. */
  run<T>(work: () => T): T {
    this.#hook?.enable()
    this.#enter(true)
    try {
      return work()
    } finally {
      if (this.#hook) this.#leave()
    }
  }

  /** Makes other reloads of the group wait until `release`. Undoing and redoing would overwrite what they change. */
  reserve(group: ReloadGroup | undefined): void {
    if (group) group.pendingReload ??= this.#released
  }

  /** Leaves it undone, for everybody. */
  stop(): void {
    this.#hook?.disable()
    this.#stack.length = 0
    this.#apply(false)
  }

  release(): void {
    for (const group of this.#groups) {
      group.observers.delete(this)
      if (group.pendingReload === this.#released) group.pendingReload = undefined
    }
    this.#onReleased()
  }

  /** Once it has been redone for good: the files that other code loaded meanwhile, and that may have old imports. */
  leftBehind(isPartial: boolean): string[] {
    if (this.#loadedByOthers.size === 0) return []
    const followers = new Set(followersOf(this.#cores))
    // A full reload drops every file of its own loaders.
    const isOwn = (file: string) => isPartial && this.#cores.some(({ group }) => group?.owns(file))
    return [...this.#loadedByOthers].filter((file) => followers.has(file) || isOwn(file))
  }

  reached(file: string): void {
    const group = groupOwning(file) ?? this.#groups.find((unregistered) => unregistered.owns(file))
    if (this.#isRunning) this.reserve(group && this.#groups.includes(group) ? group : undefined)
    else if (group && !group.modules.has(file)) this.#loadedByOthers.add(file)
  }

  get #isRunning(): boolean {
    return this.#stack.at(-1) ?? false
  }

  #enter(isOwn: boolean): void {
    this.#stack.push(isOwn)
    this.#apply(isOwn)
  }

  /** After the outermost callback it stays as it is, since the next is most often of the same kind. */
  #leave(): void {
    this.#stack.pop()
    if (this.#stack.length > 0) this.#apply(this.#isRunning)
  }

  #apply(isWanted: boolean): void {
    if (isWanted === this.#isApplied) return
    this.#isApplied = isWanted
    if (isWanted) this.redo()
    else this.undo()
    this.record(isWanted)
    forgetDisk()
  }
}
