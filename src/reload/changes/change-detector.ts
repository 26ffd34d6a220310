import { resolve } from 'node:path'
import type { LoaderInputs } from '../../autoload/loader/roles.js'
import type { HeldFile } from '../../base/disk/held.js'
import { isWithin, type PathLike } from '../../base/paths.js'
import { afterPoll, pause } from '../../base/timing.js'
import { scriptFor } from '../../run/running/script.js'
import { FileList } from '../../watch/file-list.js'
import { HalfSaves } from '../../watch/half-saves.js'
import { Snapshot } from '../../watch/snapshot.js'
import { identityOf, type Stamp } from '../../watch/stamp.js'
import { Watcher } from '../../watch/watcher.js'
import type { Log } from '../log.js'
import type { Hook } from '../units/unit.js'
import { HeldSources } from './held-sources.js'
import { Installs } from './installs.js'
import { SourceChanges, type SourceListener } from './source-changes.js'

/** Saves that follow each other more closely than this are one change to a busy application. */
const QUIET_MS = 10
/** With more saved files than this, a branch is being switched, and most may never be needed. */
const COMPILED_AHEAD = 20
/** A file may never stop changing. */
const LONGEST_SETTLING_MS = 1000

const faults = new WeakMap<HeldFile, SyntaxError | undefined>()

/** The script is kept for the load that follows. Any other failure is that load's to report. */
function compileError(file: string): SyntaxError | undefined {
  try {
    scriptFor(file)
    return undefined
  } catch (error) {
    return error instanceof SyntaxError ? error : undefined
  }
}

/** Collects what has changed since the last reload, by `stat` or with the help of a watcher. */
export class ChangeDetector implements SourceListener {
  /** The files that no reload has taken in yet. Those of a failed reload stay. */
  readonly dirty = new Set<string>()
  /** Whether a reload of `dirty` alone would not be enough. */
  everything = false
  /** Whether a reload is wanted. After a failed one it is not, until something changes again. */
  changed = false
  /** The files to name when the next reload is told of. */
  readonly causes = new Set<string>()
  readonly held: HeldSources
  readonly installs: Installs
  /** The callbacks of `watchFiles` that are due. */
  readonly callbacks = new Set<Hook>()
  /** Hears of each change to a source file. */
  onSourceChange: (() => void) | undefined
  readonly #sources: SourceChanges
  readonly #snapshots: Snapshot[]
  readonly #log: Log
  readonly #needRestart = new Set<string>()
  #watching: { readonly polling: boolean | number; readonly watchers: Watcher[] } | undefined
  #background: NodeJS.Immediate | undefined
  #warnedOfWatcher = false

  readonly #cores: readonly LoaderInputs[]
  /** For each root, and each directory that holds a watched path, which directory it was at the last check. */
  readonly #identities = new Map<string, string>()
  readonly #halfSaves = new HalfSaves()
  /** How many changes have been seen, and when the last was. */
  #seen = { count: 0, at: 0 }
  /** The count at the last `take`. */
  #taken = 0

  /** `isHolding` says whether sources must be read as they were at the last reload. */
  constructor(cores: readonly LoaderInputs[], log: Log, isHolding: () => boolean) {
    this.#log = log
    this.#cores = cores
    this.held = new HeldSources(isHolding)
    this.installs = new Installs(() =>
      cores.flatMap(({ tree }) => [...tree.roots.values()].map((root) => root.realPath)),
    )
    this.#sources = new SourceChanges(cores, this.held, this)
    this.#snapshots = [...this.#sources.snapshots]
    this.#checkSwaps()
    this.held.choose()
    this.held.publish()
  }

  get isWatching(): boolean {
    return this.#watching !== undefined
  }

  /** Whether any file has changed since the last `take`, even one that no loaded code needs. */
  get hasNews(): boolean {
    return this.changed || this.#seen.count > this.#taken
  }

  /** With `thoroughly`, it doesn't rely on the watchers. */
  check(thoroughly = false): void {
    this.#checkSwaps()
    if (this.installs.hasHappened()) this.configChanged(resolve('node_modules'))
    if (!this.#watching || thoroughly) for (const snapshot of this.#snapshots) snapshot.checkAll()
    else for (const watcher of this.#watching.watchers) watcher.check()
    this.held.listReshaped()
  }

  /**
   * Checks until a check finds nothing new, which shows that all the files stood on disk together, and no editor is
   * in the middle of a save. In a busy application some unit is sure to come between two saves, so it waits for more.
   */
  async settle(isBusy: boolean): Promise<void> {
    const giveUpAt = performance.now() + LONGEST_SETTLING_MS
    for (;;) {
      const { count } = this.#seen
      // Polling finds changes in any order.
      this.check(Boolean(this.#watching?.polling))
      this.#sources.judgeAgain()
      const now = performance.now()
      if (now > giveUpAt) return
      if (this.#seen.count !== count) await afterPoll()
      else if ((isBusy && now < this.#seen.at + QUIET_MS) || this.#halfSaves.isAnyUnderWay(this.#isCutShort))
        await pause(2)
      else return
    }
  }

  /** Why a changed file that is loaded would not compile now, if it wouldn't. */
  faultOf(file: string): SyntaxError | undefined {
    const held = this.#cores.some(({ group }) => group?.modules.has(file))
      ? this.held.preview(() => this.held.file(file))
      : undefined
    if (!held?.bytes.length) return undefined
    if (!faults.has(held))
      faults.set(
        held,
        this.held.preview(() => compileError(file)),
      )
    return faults.get(held)
  }

  /** Takes out what a reload of `only`, or of everything, is about to cover. The result puts it back. */
  take(only: readonly string[] | undefined): () => void {
    this.#sources.trackRoots()
    this.#sources.forgetUnneeded()
    this.held.choose()
    this.#taken = this.#seen.count
    const { everything } = this
    const taken = [...this.dirty].filter((path) => !only || only.some((covered) => isWithin(path, covered)))
    for (const path of taken) this.dirty.delete(path)
    if (!only) this.everything = false
    this.changed &&= this.everything || this.dirty.size > 0
    return () => {
      for (const path of taken) this.dirty.add(path)
      this.everything ||= everything
    }
  }

  /** With no callback, a change reloads everything. */
  watchFiles(paths: PathLike | readonly PathLike[], callback: Hook | undefined): void {
    const files = new FileList(paths)
    const snapshot = new Snapshot((path, _realPath, stamp) => {
      if (!files.includes(path)) return
      this.saw(path, stamp)
      if (callback) this.callbacks.add(callback)
      else this.configChanged(path)
    })
    files.trackIn(snapshot)
    this.#snapshots.push(snapshot)
    this.#checkSwaps()
    this.#watching?.watchers.push(this.#watcherFor(snapshot, this.#watching.polling))
  }

  async watch(polling: boolean | number): Promise<void> {
    this.#watching ??= { polling, watchers: this.#snapshots.map((snapshot) => this.#watcherFor(snapshot, polling)) }
    await Promise.all(this.#watching.watchers.map((watcher) => watcher.settled()))
    // Spares the first unit the one look at everything that a new watcher needs.
    this.check()
  }

  async close(): Promise<void> {
    const watchers = this.#watching?.watchers ?? []
    this.#watching = undefined
    clearImmediate(this.#background)
    this.#background = undefined
    await Promise.all(watchers.map((watcher) => watcher.close()))
  }

  saw(path: string, stamp: Stamp | undefined): void {
    this.#seen = { count: this.#seen.count + 1, at: performance.now() }
    this.#halfSaves.note(path, stamp)
  }

  outdated(paths: readonly string[]): void {
    for (const path of paths) this.dirty.add(path)
    for (const path of paths.slice(0, 1)) this.causes.add(path)
    this.changed = true
    this.onSourceChange?.()
  }

  touched(): void {
    this.changed ||= this.everything || this.dirty.size > 0
  }

  configChanged(file: string): void {
    this.causes.add(file)
    this.everything = true
    this.changed = true
    this.onSourceChange?.()
  }

  needsRestart(file: string): void {
    if (this.#needRestart.has(file)) return
    this.#needRestart.add(file)
    this.#log.warn(`${file} has changed, but it is not reloadable. Restart to use it, or move it into a root`)
  }

  readonly #isCutShort = (file: string): boolean => this.faultOf(file) !== undefined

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
    this.#sources.followRootLinks()
    for (const watcher of this.#watching?.watchers ?? []) watcher.startOver()
  }

  #watcherFor(snapshot: Snapshot, polling: boolean | number): Watcher {
    return new Watcher(snapshot, {
      polling,
      onHint: () => {
        this.#background ??= setImmediate(() => this.#checkInBackground())
      },
      onError: (error, directory) => {
        if (this.#warnedOfWatcher) return
        this.#warnedOfWatcher = true
        this.#log.warn(`can't watch ${directory}, so each unit of work checks it. Try watch({ polling: true })`, error)
      },
    })
  }

  #checkInBackground(): void {
    this.#background = undefined
    if (!this.#watching) return
    try {
      this.check()
      // So that the request that follows a save finds it compiled.
      if (this.causes.size <= COMPILED_AHEAD) for (const file of this.causes) this.faultOf(file)
    } catch (error) {
      this.#log.warn("can't check for changes", error)
    }
  }
}
