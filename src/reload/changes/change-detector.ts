import type { LoaderCore } from '../../autoload/loader/core.js'
import { type HeldFile, heldCopies } from '../../base/disk/held.js'
import type { PathLike } from '../../base/paths.js'
import { afterPoll, pause } from '../../base/timing.js'
import { scriptFor } from '../../run/running/script.js'
import { FileList } from '../../watch/file-list.js'
import { HalfSaves } from '../../watch/half-saves.js'
import type { Snapshot } from '../../watch/snapshot.js'
import { identityOf, type Stamp } from '../../watch/stamp.js'
import type { Log } from '../log.js'
import type { Hook } from '../units/unit.js'
import { HeldSources } from './held-sources.js'
import { Installs } from './installs.js'
import { SourceChanges } from './source-changes.js'
import { Watching, type WatchingOptions } from './watching.js'

/** Saves that follow each other more closely than this are one change to a busy application. */
const QUIET_MS = 10
/** With more saved files than this, a branch is being switched, and most may never be needed. */
const COMPILED_AHEAD = 20
/** A file may never stop changing. */
const LONGEST_SETTLING_MS = 1000
/** One long pause, as for a garbage collection, must not use up that time before an editor has had its turn. */
const FEWEST_SETTLING_CHECKS = 10

/** To look at this many files takes about a millisecond, which is less than watchers are worth. */
const FEW_FILES = 200

/** The texts that have been compiled ahead, each with its error if it has one. */
const compiled = new WeakMap<HeldFile, SyntaxError | undefined>()

/** The script is kept for the load that follows. Any other failure is that load's to report. */
function compileError(file: string): SyntaxError | undefined {
  try {
    scriptFor(file)
    return undefined
  } catch (error) {
    return error instanceof SyntaxError ? error : undefined
  }
}

/** Finds what has changed since the last reload, by `stat` or with the help of watchers. */
export class ChangeDetector {
  /** What `watchFiles` has been given. */
  readonly watchedFiles: FileList[] = []
  readonly changes: SourceChanges
  readonly held: HeldSources
  readonly installs: Installs
  /** The callbacks of `watchFiles` that are due. */
  readonly callbacks = new Set<Hook>()
  readonly #cores: readonly LoaderCore[]
  readonly #log: Log
  readonly #snapshots: Snapshot[]
  /** For each root, and each directory that holds a watched path, which directory it was at the last check. */
  readonly #identities = new Map<string, string>()
  readonly #halfSaves = new HalfSaves()
  #watching: Watching | undefined
  #watchesIfLarge = false
  /** How many changes have been seen, and when the last was. */
  #seen = { count: 0, at: 0 }
  /** The count at the last `take`. */
  #taken = 0

  /** `isHolding` says whether sources must be read as they were at the last reload. */
  constructor(cores: readonly LoaderCore[], log: Log, isHolding: () => boolean) {
    this.#log = log
    this.#cores = cores
    this.held = new HeldSources(isHolding)
    this.installs = new Installs(cores)
    this.changes = new SourceChanges(cores, this.held, log, (path, stamp) => this.#saw(path, stamp))
    this.#snapshots = [...this.changes.snapshots]
  }

  attach(): void {
    this.changes.attach()
    this.#checkSwaps()
    this.held.choose()
    this.held.publish()
    heldCopies.add(this.held)
  }

  /** The snapshots stay, so that after another `attach` a check finds what has changed meanwhile. */
  detach(): void {
    this.changes.detach()
    this.held.clear()
    heldCopies.delete(this.held)
  }

  get isWatching(): boolean {
    return this.#watching !== undefined
  }

  /** Whether any file has changed since the last `take`, even one that no loaded code needs. */
  get hasNews(): boolean {
    return this.changes.needsReload || this.#seen.count > this.#taken
  }

  /** With `thoroughly`, it doesn't rely on the watchers. */
  check(thoroughly = false): void {
    this.#checkSwaps()
    if (this.#watching?.isReliable && !thoroughly) this.#watching.check()
    else for (const snapshot of this.#snapshots) snapshot.checkAll()
    this.installs.check(this.changes)
    this.held.listReshaped()
    if (this.#watchesIfLarge && !this.#watching && this.#snapshots.reduce((sum, { size }) => sum + size, 0) > FEW_FILES)
      this.#startWatching({ polling: false, isAskedFor: false })
  }

  /**
   * Checks until a check finds nothing new, which shows that all the files stood on disk together, and no editor is
   * in the middle of a save. In a busy application a unit is sure to arrive between the two files of one save, so
   * there it also waits until no file has changed for a moment.
   */
  async settle(isBusy: boolean): Promise<void> {
    const giveUpAt = performance.now() + LONGEST_SETTLING_MS
    const isBroken = (file: string) => this.#syntaxErrorIn(file) !== undefined
    for (let checks = 1; ; checks++) {
      const { count } = this.#seen
      // The last check may have read a text that was saved after files whose events are still on their way.
      await afterPoll()
      // Polling finds changes in any order.
      this.check(Boolean(this.#watching?.options.polling))
      this.changes.judgeAgain()
      const now = performance.now()
      if (now > giveUpAt && checks >= FEWEST_SETTLING_CHECKS) return
      if (this.#seen.count !== count) continue
      if ((isBusy && now < this.#seen.at + QUIET_MS) || this.#halfSaves.isAnyUnderWay(isBroken)) await pause(2)
      else return
    }
  }

  /** Compiles the changed files that are loaded, and gives why any of them would not load now. */
  syntaxErrors(): SyntaxError[] {
    return [...this.changes.causes].slice(0, COMPILED_AHEAD).flatMap((file) => this.#syntaxErrorIn(file) ?? [])
  }

  /** Fixes the changes that a reload of `only`, or of everything, is about to cover. The result puts them back. */
  take(only: readonly string[] | undefined): () => void {
    const putBack = this.changes.take(only)
    this.held.choose()
    this.#taken = this.#seen.count
    return putBack
  }

  /** Lets later loads read the changed files, none of which any code has read. */
  takeInUnread(): void {
    this.take([])
    // The saves of a failed reload stay out.
    if (this.changes.dirty.size === 0 && !this.changes.everything) this.held.publish()
  }

  /** With no callback, a change reloads everything. */
  watchFiles(paths: PathLike | readonly PathLike[], callback: Hook | undefined): void {
    const files = new FileList(paths)
    this.watchedFiles.push(files)
    const snapshot = files.snapshot((path, _realPath, stamp) => {
      this.#saw(path, stamp)
      if (callback) this.callbacks.add(callback)
      else this.changes.configChanged(path)
    })
    this.#snapshots.push(snapshot)
    this.#checkSwaps()
    this.#watching?.add(snapshot)
  }

  async watch(polling: boolean | number): Promise<void> {
    const closing = this.#watching?.options.isAskedFor ? undefined : this.stopWatching()
    const watching = this.#watching ?? this.#startWatching({ polling, isAskedFor: true })
    await Promise.all([closing, watching.settled()])
    // Spares the first unit the one look at everything that a new watcher needs.
    this.check()
  }

  /** Has a check start watchers once there are many files to look at. */
  watchIfLarge(): void {
    this.#watchesIfLarge = true
  }

  async stopWatching(): Promise<void> {
    const watching = this.#watching
    this.#watching = undefined
    this.#watchesIfLarge = false
    await watching?.close()
  }

  #startWatching(options: WatchingOptions): Watching {
    this.#watching = new Watching(options, this.#log, () => {
      this.check()
      // So that the request that follows a save finds it compiled.
      if (this.changes.causes.size <= COMPILED_AHEAD) this.syntaxErrors()
    })
    for (const snapshot of this.#snapshots) this.#watching.add(snapshot)
    return this.#watching
  }

  #saw(path: string, stamp: Stamp | undefined): void {
    this.#seen = { count: this.#seen.count + 1, at: performance.now() }
    this.#halfSaves.note(path, stamp)
  }

  #syntaxErrorIn(file: string): SyntaxError | undefined {
    const held = this.#cores.some(({ group }) => group?.modules.has(file)) ? this.held.file(file, true) : undefined
    if (!held?.bytes.length) return undefined
    const error = compiled.has(held) ? compiled.get(held) : this.held.preview(() => compileError(file))
    compiled.set(held, error)
    return error
  }

  /** No watcher hears that a directory above it has been swapped, or a link to it pointed elsewhere. */
  #checkSwaps(): void {
    const roots = this.#cores.flatMap(({ tree }) => [...tree.roots.keys()])
    // The code's own snapshot has a directory for each import from outside the roots, too many to look at each time.
    const others = this.#snapshots.slice(1).flatMap((snapshot) => snapshot.parentDirectories)
    const swapped = [...roots, ...others].filter((path) => {
      const [before, now] = [this.#identities.get(path), identityOf(path)]
      this.#identities.set(path, now)
      return before !== undefined && before !== now
    })
    if (swapped.length === 0) return
    this.changes.followRootLinks()
    this.#watching?.startOver()
  }
}
