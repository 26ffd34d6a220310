import { basename, dirname, join } from 'node:path'
import { fs } from '../../base/builtins.js'
import { disk } from '../../base/disk/file-system.js'
import { sha256 } from '../../base/hash.js'
import { isWithin } from '../../base/paths.js'
import { YARN_TABLE } from '../../node/plug-n-play.js'
import { INSTALL_MARKS } from '../../reload/changes/installs.js'
import { FileList, isLeftover } from '../../watch/file-list.js'
import type { Report } from '../../watch/folder.js'
import { Snapshot } from '../../watch/snapshot.js'
import { statOf } from '../../watch/stamp.js'
import { Watcher } from '../../watch/watcher.js'
import type { Journal, PathNote } from './activity.js'
import { Listings } from './listings.js'

export interface WatchSettings {
  readonly entry: string
  /** The working directory and the entry's package. */
  readonly homes: readonly string[]
  /** Files that Node reads before any of our code runs. */
  readonly envFiles: readonly string[]
  readonly include: readonly string[]
  readonly exclude: readonly string[]
  readonly polling: boolean
}

export interface FileListener {
  /** The program is out of date, unless its Reloader takes these. */
  changed(files: readonly string[]): void
  /** Something has changed that a spare may have taken in when it started. */
  setupChanged(): void
  cannotWatch(error: unknown): void
}

/** The file system's clock may lag this far behind. */
const TICK_MS = 10

type Reason = 'code' | 'listing' | 'always'

/** Watches what the program is made of, as its journal tells, and judges each change. */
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
  #journal: Journal | undefined
  #isCheckDue = false

  constructor(settings: WatchSettings, listener: FileListener) {
    this.#settings = settings
    this.#listener = listener
    this.#excluded = new FileList(settings.exclude)
    const always = this.#finder('always')
    const [setup, files] = [new Snapshot(always), new FileList(settings.include)]
    const included = new Snapshot((path, realPath) => files.includes(path) && always(path, realPath))
    files.trackIn(included)
    for (const home of settings.homes) setup.track(home, (path, kind) => kind === 'file' && isSetup(path))
    for (const file of [settings.entry, ...settings.envFiles, ...installMarks(settings.homes)])
      this.#code.track(file, () => false)
    this.#snapshots = [this.#code, this.#listings.snapshot, setup, included]
    const options = { polling: settings.polling, onHint: () => this.#checkSoon(), onError: listener.cannotWatch }
    this.#watchers = this.#snapshots.map((snapshot) => new Watcher(snapshot, options))
  }

  /** From now on, changes are judged by this journal. What has changed so far, the new process will read. */
  follow(journal: Journal): void {
    this.check()
    this.#journal = journal
  }

  /** What a crashed program has read as data may be what it failed on. */
  includeData(): void {
    for (const [path, at] of this.#journal?.data ?? []) {
      if (!this.#isInProject(path)) continue
      this.#journal?.looked.add(path)
      this.#track(['looked', path, at])
    }
  }

  /** With `thoroughly`, it looks at every file: a volume may give no events, and a parent may have been renamed. */
  check(thoroughly = false): void {
    if (thoroughly) for (const snapshot of this.#snapshots) snapshot.checkAll()
    for (const watcher of this.#watchers) watcher.check()
    // After the disk, so that the journal has every write that explains a change.
    for (const note of this.#journal?.catchUp() ?? []) this.#track(note)
    if (this.#found.length === 0) return
    const found = this.#found.splice(0).map((change) => ({ ...change, ctimeMs: statOf(change.path, true)?.ctimeMs }))
    for (const note of this.#journal?.catchUp() ?? []) this.#track(note)
    if (found.some(({ path }) => this.#isSetup(path))) this.#listener.setupChanged()
    const changed = found.filter(({ path, reason, ctimeMs }) => this.#matters(path, reason, ctimeMs ?? null))
    if (changed.length > 0) this.#listener.changed([...new Set(changed.map(({ path }) => path))])
  }

  #finder(reason: Reason): Report {
    return (path) => void this.#found.push({ path, reason })
  }

  #checkSoon(): void {
    if (this.#isCheckDue) return
    this.#isCheckDue = true
    setImmediate(() => {
      this.#isCheckDue = false
      this.check()
    })
  }

  /** A path that is new to us may have been saved since the program was there. */
  #track([kind, path, at]: PathNote): void {
    if (kind === 'listed' || kind === 'listed deep') {
      if (this.#isInProject(path)) this.#listings.track(path, kind === 'listed deep', at - TICK_MS)
      return
    }
    if (this.#tracked.has(kind + path)) return
    this.#tracked.add(kind + path)
    this.#code.track(path, () => false, at - TICK_MS)
    if (kind === 'read' && !disk.kindOf(path)) this.#found.push({ path, reason: 'code' })
  }

  #isInProject(path: string): boolean {
    if (this.#settings.homes.some((home) => isWithin(path, home))) return true
    // A neighbour in a workspace, as far as the program's code comes from there.
    const manifests = [...(this.#journal?.read ?? [])].filter((file) => basename(file) === 'package.json')
    return manifests.some((manifest) => isWithin(path, dirname(manifest)))
  }

  #isSetup(path: string): boolean {
    return isSetup(path) || isInstallMark(path) || this.#settings.envFiles.includes(path)
  }

  #matters(path: string, reason: Reason, ctimeMs: number | null): boolean {
    const journal = this.#journal
    if (!journal || this.#excluded.includes(path) || journal.ownWrites.explain(path, ctimeMs)) return false
    if (reason === 'listing') return Listings.shows(journal.listed, path)
    const isNamed = path === this.#settings.entry || this.#settings.envFiles.includes(path)
    if (reason === 'code' && !journal.looked.has(path) && !isNamed && !isInstallMark(path)) return false
    // What a child process writes is in no journal. If it generates a file at each boot, the text gives it away.
    return !journal.hasSpawned || this.#hasNewText(path, ctimeMs)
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

function installMarks(homes: readonly string[]): string[] {
  const directories = new Set(homes)
  for (const directory of directories) directories.add(dirname(directory))
  const tables = [...directories].map((directory) => join(directory, YARN_TABLE)).filter((path) => disk.kindOf(path))
  return [...directories]
    .filter((directory) => homes.includes(directory) || disk.kindOf(join(directory, 'node_modules')))
    .flatMap((directory) => INSTALL_MARKS.map((name) => join(directory, 'node_modules', name)))
    .concat(tables)
}
