import { disk } from '../../base/disk/file-system.js'
import { isInNodeModules } from '../../base/paths.js'
import { Chore } from '../../base/timing.js'
import { FileList } from '../../watch/file-list.js'
import { Snapshot } from '../../watch/snapshot.js'
import { Watcher } from '../../watch/watcher.js'
import { CLOCK_LAG_MS, type Digest, digestOf, type FileState, matches, stateOf } from '../digest.js'
import type { RunActivity } from './activity.js'
import { Listings } from './listings.js'
import { installMarks, isSetupFile } from './setup-files.js'
import { UsedFiles } from './used-files.js'

export interface WatchSettings {
  readonly entry: string
  /** The working directory and the entry's package. */
  readonly projectDirs: readonly string[]
  /** Files that Node reads before any of our code runs. */
  readonly envFiles: readonly string[]
  readonly include: readonly string[]
  readonly exclude: readonly string[]
  readonly polling: boolean
}

export interface FileListener {
  /** The program is out of date, unless its Reloader takes these. */
  changed(files: readonly string[]): void
  /** A package.json, a tsconfig, an env file or a package has changed. A spare may have read the old one. */
  setupChanged(): void
  /** A child process of the program seems to write this data file at each boot, so that restarts nothing. */
  rewrittenAtBoot(file: string): void
  cannotWatch(error: unknown): void
}

/** A file that is empty or gone is judged only after this long, since an editor may do that before it writes it. */
const HALF_SAVED_MS = 150
const RECHECK_MS = 5

/** Watches the files that the activity log names, and tells when one differs from what the program has found in it. */
export class ProgramFiles {
  readonly #settings: WatchSettings
  readonly #listener: FileListener
  readonly #excluded: FileList
  readonly #code = new Snapshot((path) => this.#suspect(path))
  readonly #listings = new Listings((path, _, stamp) => this.#used.wouldList(path) && this.#suspect(path, !stamp))
  readonly #snapshots: readonly Snapshot[]
  readonly #watchers: readonly Watcher[]
  readonly #nextCheck = new Chore(() => this.check())
  /** What the files hold that count for every process: the entry, the setup files and those of `--include`. */
  readonly #always = new Map<string, Digest>()
  /** What is known to be on disk, so that a restart doesn't have all files read again. */
  readonly #onDisk = new Map<string, Digest>()
  /** The files to compare, each with the time when that became necessary. `listedAs` is for one in a listing. */
  readonly #suspects = new Map<string, { readonly since: number; readonly listedAs: boolean | undefined }>()
  /** The data files that have changed as the program booted with a child process, in this run and in the one before. */
  #rewritten = { now: new Set<string>(), before: new Set<string>() }
  #activity: RunActivity | undefined
  #used: UsedFiles

  constructor(settings: WatchSettings, listener: FileListener) {
    const { entry, envFiles, projectDirs, polling } = settings
    this.#settings = settings
    this.#listener = listener
    this.#excluded = new FileList(settings.exclude)
    this.#used = new UsedFiles(projectDirs)
    const onAlways = (path: string) => {
      if (!this.#always.has(path)) this.#always.set(path, false)
      this.#suspect(path)
    }
    const [setup, included] = [new Snapshot(onAlways), new FileList(settings.include).snapshot(onAlways)]
    const remember = (path: string) => void this.#always.set(path, digestOf(path))
    for (const directory of projectDirs) setup.track(directory, (path, kind) => kind === 'file' && isSetupFile(path))
    for (const folder of [...setup.folders, ...included.folders]) folder.reportFiles(remember)
    for (const file of [entry, ...envFiles, ...installMarks(projectDirs)]) {
      this.#code.track(file, () => false)
      remember(file)
    }
    this.#snapshots = [this.#code, this.#listings.snapshot, setup, included]
    const options = { polling, onHint: () => this.#nextCheck.schedule(0), onError: listener.cannotWatch }
    this.#watchers = this.#snapshots.map((snapshot) => new Watcher(snapshot, options))
  }

  /** Whether a file may be in the middle of a save, so that it is too early to say whether it has changed. */
  get isSettling(): boolean {
    return this.#suspects.size > 0
  }

  isData(file: string): boolean {
    return this.#used.data.has(file)
  }

  /** Turns to a new process. Earlier changes are reported first, since that process will read the files as they are now. */
  follow(activity: RunActivity): void {
    this.check()
    this.#activity = activity
    this.#used = new UsedFiles(this.#settings.projectDirs)
    this.#rewritten = { now: new Set(), before: this.#rewritten.now }
  }

  /** With `thoroughly`, it looks at every file: a volume may give no events, and a parent may have been renamed. */
  check(thoroughly = false, isRoutine = false): void {
    this.#readLog()
    if (thoroughly) for (const snapshot of this.#snapshots) snapshot.checkAll()
    for (const watcher of this.#watchers) watcher.check(isRoutine)
    if (this.#suspects.size === 0) return
    const seenAt = Date.now()
    const states = [...this.#suspects.keys()].map((path) => [path, stateOf(path)] as const)
    // After the disk, so that the log has each write of the program's that caused a change.
    this.#readLog()
    const changed = states.filter(([path, state]) => this.#judge(path, state, seenAt)).map(([path]) => path)
    if (this.isSettling) this.#nextCheck.schedule(RECHECK_MS)
    if (changed.length > 0) this.#listener.changed(changed)
  }

  #suspect(path: string, listedAs?: boolean): void {
    const known = this.#suspects.get(path)
    this.#onDisk.delete(path)
    this.#suspects.set(path, { since: known?.since ?? performance.now(), listedAs: known?.listedAs ?? listedAs })
  }

  #readLog(): void {
    for (const use of this.#activity?.catchUp() ?? []) {
      const [kind, path, at, digest] = use
      if (!this.#used.add(use)) continue
      if (kind === 'listed' || kind === 'listed deep') this.#listings.track(path, kind !== 'listed', at - CLOCK_LAG_MS)
      else {
        this.#code.track(path, () => false)
        const onDisk = this.#onDisk.get(path)
        if (digest === true ? !onDisk : digest !== onDisk) this.#suspect(path)
      }
    }
  }

  /** Gives whether a save has changed the file. From then on it is compared with its new state. */
  #judge(path: string, state: FileState, seenAt: number): boolean {
    const { since = 0, listedAs } = this.#suspects.get(path) ?? {}
    const [used, always] = [this.#used.digests.get(path), this.#always.get(path)]
    const before = [typeof used === 'string' ? used : (always ?? used), listedAs]
    const differs = before.some((digest) => digest !== undefined && !matches(state, digest))
    const isSaved = differs && !this.#excluded.includes(path) && !this.#isOwn(path, state, seenAt)
    if (isSaved && state.size === 0 && performance.now() - since < HALF_SAVED_MS) return false
    this.#suspects.delete(path)
    if (used !== undefined) this.#onDisk.set(path, state.digest)
    if (used !== undefined && differs) this.#used.digests.set(path, state.digest)
    if (always !== undefined) this.#always.set(path, state.digest)
    if (differs && (isSetupFile(path) || isInNodeModules(path) || this.#settings.envFiles.includes(path)))
      this.#listener.setupChanged()
    return isSaved
  }

  #isOwn(path: string, state: FileState, seenAt: number): boolean {
    if (this.#activity?.ownWrites.explain(disk.realPath(path), state, seenAt)) return true
    // No log has the writes of a child process. One that rewrites data at each boot would restart the program for ever.
    if (!this.#used.data.has(path) || !this.#activity?.wasBootingWithChild(Math.floor(state.ctimeMs ?? seenAt)))
      return false
    this.#rewritten.now.add(path)
    if (this.#rewritten.before.has(path)) this.#listener.rewrittenAtBoot(path)
    return this.#rewritten.before.has(path)
  }
}
