import { basename, dirname, join } from 'node:path'
import { fs } from '../../base/builtins.js'
import { disk } from '../../base/disk/file-system.js'
import { sha256 } from '../../base/hash.js'
import { ancestorsOf, isWithin } from '../../base/paths.js'
import { Chore } from '../../base/timing.js'
import { YARN_TABLE } from '../../node/plug-n-play.js'
import { INSTALL_MARKS } from '../../reload/changes/installs.js'
import { FileList, isLeftover } from '../../watch/file-list.js'
import type { Report } from '../../watch/folder.js'
import { Snapshot } from '../../watch/snapshot.js'
import { statOf } from '../../watch/stamp.js'
import { Watcher } from '../../watch/watcher.js'
import type { PathUse } from '../protocol.js'
import type { RunActivity } from './activity.js'
import { Listings } from './listings.js'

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
  /** A package.json, a tsconfig, an env file or the installed packages have changed. A spare may have read the old ones. */
  setupChanged(): void
  cannotWatch(error: unknown): void
}

/** The times of files may lag this far behind `Date.now()`. */
const CLOCK_LAG_MS = 10

/** Why a path is watched. Only `always` counts whether or not the present process has used it. */
type Reason = 'code' | 'listing' | 'always'

/** Watches the files that the activity log names, and decides for each change whether the program is outdated. */
export class ProgramFiles {
  readonly #settings: WatchSettings
  readonly #listener: FileListener
  readonly #found: Array<{ readonly path: string; readonly reason: Reason }> = []
  readonly #code = new Snapshot(this.#finder('code'))
  readonly #listings = new Listings(this.#finder('listing'))
  readonly #snapshots: readonly Snapshot[]
  readonly #watchers: readonly Watcher[]
  readonly #excluded: FileList
  readonly #tracked = new Set<string>()
  /** The hash that each file had at its last change. */
  readonly #texts = new Map<string, string>()
  #activity: RunActivity | undefined

  constructor(settings: WatchSettings, listener: FileListener) {
    this.#settings = settings
    this.#listener = listener
    this.#excluded = new FileList(settings.exclude)
    const always = this.#finder('always')
    const [setup, included] = [new Snapshot(always), new FileList(settings.include).snapshot(always)]
    for (const directory of settings.projectDirs)
      setup.track(directory, (path, kind) => kind === 'file' && isSetup(path))
    for (const file of [settings.entry, ...settings.envFiles, ...installMarks(settings.projectDirs)])
      this.#code.track(file, () => false)
    this.#snapshots = [this.#code, this.#listings.snapshot, setup, included]
    const nextCheck = new Chore(() => this.check())
    const options = { polling: settings.polling, onHint: () => nextCheck.schedule(0), onError: listener.cannotWatch }
    this.#watchers = this.#snapshots.map((snapshot) => new Watcher(snapshot, options))
  }

  /** Turns to a new process. Earlier changes are reported first, since that process will read the files as they are now. */
  follow(activity: RunActivity): void {
    this.check()
    this.#activity = activity
  }

  /** After a crash, also watches the files that the program has read as data, since one of those may be the cause. */
  includeData(): void {
    for (const [path, at] of this.#activity?.data ?? []) {
      if (!this.#isInProject(path)) continue
      this.#activity?.looked.add(path)
      this.#track(['looked', path, at])
    }
  }

  /** With `thoroughly`, it looks at every file: a volume may give no events, and a parent may have been renamed. */
  check(thoroughly = false, isRoutine = false): void {
    if (thoroughly) for (const snapshot of this.#snapshots) snapshot.checkAll()
    for (const watcher of this.#watchers) watcher.check(isRoutine)
    // After the disk, so that the log has each write of the program's that caused a change.
    for (const use of this.#activity?.catchUp() ?? []) this.#track(use)
    if (this.#found.length === 0) return
    const seenAt = Date.now()
    const found = this.#found.splice(0).map((change) => ({ ...change, ctimeMs: statOf(change.path, true)?.ctimeMs }))
    for (const use of this.#activity?.catchUp() ?? []) this.#track(use)
    if (found.some(({ path }) => this.#isSetup(path))) this.#listener.setupChanged()
    const changed = found.filter(({ path, reason, ctimeMs }) => this.#matters(path, reason, ctimeMs ?? null, seenAt))
    if (changed.length > 0) this.#listener.changed([...new Set(changed.map(({ path }) => path))])
  }

  #finder(reason: Reason): Report {
    return (path) => void this.#found.push({ path, reason })
  }

  /** The log is read with a delay, so a file that was saved after the time `at` counts as changed at once. */
  #track([kind, path, at]: PathUse): void {
    if (kind === 'listed' || kind === 'listed deep') {
      if (this.#isInProject(path)) this.#listings.track(path, kind === 'listed deep', at - CLOCK_LAG_MS)
      return
    }
    if (this.#tracked.has(kind + path)) return
    this.#tracked.add(kind + path)
    this.#code.track(path, () => false, at - CLOCK_LAG_MS)
    if (kind === 'read' && !disk.kindOf(path)) this.#found.push({ path, reason: 'code' })
  }

  #isInProject(path: string): boolean {
    if (this.#settings.projectDirs.some((directory) => isWithin(path, directory))) return true
    // Another package of the workspace counts too, if the program has loaded code from it.
    const manifests = [...(this.#activity?.read ?? [])].filter((file) => basename(file) === 'package.json')
    return manifests.some((manifest) => isWithin(path, dirname(manifest)))
  }

  #isSetup(path: string): boolean {
    return isSetup(path) || isInstallMark(path) || this.#settings.envFiles.includes(path)
  }

  #matters(path: string, reason: Reason, ctimeMs: number | null, seenAt: number): boolean {
    const activity = this.#activity
    if (!activity || this.#excluded.includes(path) || activity.ownWrites.isOwn(path, ctimeMs, seenAt)) return false
    if (reason === 'listing') return [...activity.listed].some((directory) => isWithin(path, directory))
    const isNamed = path === this.#settings.entry || this.#settings.envFiles.includes(path)
    if (reason === 'code' && !activity.looked.has(path) && !isNamed && !isInstallMark(path)) return false
    // No log has the writes of a child process. If one generates a file at each boot, only the same text shows that.
    return !activity.did.spawned || this.#hasNewText(path, ctimeMs)
  }

  #hasNewText(path: string, ctimeMs: number | null): boolean {
    const size = ctimeMs === null ? 0 : (statOf(path, true)?.size ?? 0)
    if (size === 0) return ctimeMs === null || !this.#texts.has(path)
    try {
      const [before, now] = [this.#texts.get(path), sha256(fs.readFileSync(path))]
      this.#texts.set(path, now)
      return before !== now
    } catch {
      return true
    }
  }
}

function isSetup(path: string): boolean {
  const name = basename(path)
  if (name.startsWith('.env')) return !isLeftover(name) && !/\.(?:example|sample|template)$/.test(name)
  return name === 'package.json' || name === 'tsconfig.json'
}

function isInstallMark(path: string): boolean {
  return [...INSTALL_MARKS, YARN_TABLE].includes(basename(path))
}

/** The files that a package manager writes at the end of an install, in each place where the project has packages. */
function installMarks(projectDirs: readonly string[]): string[] {
  const directories = [...new Set(projectDirs.flatMap((directory) => [...ancestorsOf(directory)]))]
  const tables = directories.map((directory) => join(directory, YARN_TABLE)).filter((path) => disk.kindOf(path))
  return directories
    .filter((directory) => projectDirs.includes(directory) || disk.kindOf(join(directory, 'node_modules')))
    .flatMap((directory) => INSTALL_MARKS.map((name) => join(directory, 'node_modules', name)))
    .concat(tables)
}
