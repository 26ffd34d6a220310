import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pause } from '../../base/timing.js'
import { FALLBACK_VARIABLE } from '../../node/require.js'
import { RunActivity } from './activity.js'
import { Child, type Ending, type StdinMode } from './child.js'
import { blamesPort, explainEnding } from './failure.js'
import { Keyboard } from './keyboard.js'
import { makeLogDirectory, removeLogDirectory, restoreLogDirectory } from './log-directory.js'
import { Ports } from './ports.js'
import { Guard } from './process-group.js'
import { ProgramFiles, type WatchSettings } from './program-files.js'
import { Run, type RunListener } from './run.js'
import { Spares } from './spares.js'
import { StatusLines } from './status-lines.js'

export interface DevSettings extends WatchSettings {
  /** The file that makes a process supervised, and the one that also lets it be a spare, unless spares are off. */
  readonly preload: string
  readonly sparePreload: string | undefined
  /** The flags that Node needs besides, if the program runs under tsx. */
  readonly tsxFlags: readonly string[]
  /** Node's flags, the entry and its arguments. */
  readonly command: readonly string[]
  readonly clearsScreen: boolean
}

const TICK_MS = 100
/** A restart waits until no file has changed for this long, so that a save of several files makes only one. */
const QUIET_MS = 10
/** A program that opens no port is taken to have booted when it has loaded nothing for this long. */
const BOOTED_MS = 700
/** It may only be waiting for a database, though. So it goes on recording its loads for this long. */
const LATE_LISTEN_MS = 10_000

/** Runs the program again after each change, and keeps its ports open meanwhile. */
export class Supervisor {
  readonly #settings: DevSettings
  readonly #directory = makeLogDirectory()
  readonly #guard = new Guard(this.#directory)
  readonly #ports = new Ports()
  readonly #keyboard = new Keyboard(() => this.#onEnter())
  readonly #runListener: RunListener = {
    isPolling: () => this.#settings.polling,
    checkFiles: () => this.#files.check(),
    isData: (file) => this.#files.isData(file),
    isSettling: () => this.#files.isSettling,
    outdated: () => this.#beginRestart(),
  }
  readonly #lines: StatusLines
  readonly #files: ProgramFiles
  #spares: Spares | undefined
  #launches = 0
  #program!: Run
  /** Answers in place of a program that has crashed. */
  #crashPage: Run | undefined
  /** The restart whose line has not been printed yet. */
  #restart: { readonly since: number; readonly files: Set<string> } | undefined
  #restarting: Promise<void> | undefined
  #lastChange = 0
  /** How many files the program has loaded, and when that last grew. */
  #progress = { loaded: 0, at: 0 }
  #nextThoroughCheck = 0
  #isEnding = false

  constructor(settings: DevSettings) {
    const { sparePreload } = settings
    this.#settings = settings
    this.#lines = new StatusLines(settings.clearsScreen)
    if (sparePreload && !process.env[FALLBACK_VARIABLE]) this.#spares = new Spares(() => this.#launch(sparePreload))
    // First, so that it boots while the watcher loads.
    const first = this.#nextProcess()
    this.#files = new ProgramFiles(settings, {
      changed: (files) => this.#onChange(files),
      setupChanged: () => void this.#spares?.discard(),
      rewrittenAtBoot: (file) => this.#lines.rewrittenAtBoot(file),
      cannotWatch: (error) => this.#lines.cannotWatch(error),
    })
    this.#start(first)
    setInterval(() => this.#tick(), TICK_MS)
  }

  /** For the signals that a terminal would have sent to the program too. */
  forward(signal: NodeJS.Signals, whom: 'process' | 'group'): void {
    this.#program.child.signal(signal, whom)
  }

  /** Ends every process. The program gets this signal, and its time to clean up. */
  async end(signal: NodeJS.Signals): Promise<void> {
    this.#isEnding = true
    await Promise.all([this.#spares?.discard(), this.#restarting])
    this.#ports.releaseAll()
    await Promise.all([this.#spares?.discard(), this.#crashPage?.child.dispose(), this.#program.stop(signal)])
    this.#program.child.activity.close()
    removeLogDirectory(this.#directory)
  }

  #nextProcess(): Child {
    return this.#spares?.take() ?? this.#launch(this.#settings.preload)
  }

  #launch(preload: string, command = this.#settings.command, stdin: StdinMode = this.#keyboard.mode): Child {
    // The system may have cleaned the temporary directory since the last launch.
    restoreLogDirectory(this.#directory)
    const activity = new RunActivity(join(this.#directory, String(this.#launches++)))
    const args = ['--require', preload, ...(process.env[FALLBACK_VARIABLE] ? this.#settings.tsxFlags : []), ...command]
    const child = new Child(args, stdin, activity, this.#guard)
    child.on('activity', (message) => {
      this.#lines.cannotLog(message.failure, tmpdir())
      activity.take(message.activity)
      if (message.needsAnswer) child.say(null)
    })
    return child.once('fallback', () => this.#fallBack())
  }

  /** From here on each process runs under tsx, where it tells of no port and no Reloader. That leaves plain restarts. */
  #fallBack(): void {
    process.env[FALLBACK_VARIABLE] = '1'
    void this.#spares?.discard()
    this.#spares = undefined
    this.#beginRestart()
    // Unless a save has caused it, this restart prints no line, and doesn't clear the reason from the screen.
    if (this.#restart?.files.size === 0) this.#restart = undefined
  }

  #start(child: Child): void {
    this.#files.follow(child.activity)
    if (process.env[FALLBACK_VARIABLE]) this.#ports.releaseAll()
    const run = new Run(child, this.#ports, this.#runListener)
    this.#program = run
    this.#progress = { loaded: 0, at: performance.now() }
    this.#keyboard.attach(child)
    child.once('serving', () => run.isStopping || this.#onListening(run))
    void child.ended.then((ending) => run.isStopping || this.#onEnded(run, ending))
    if (this.#ports.isEmpty) this.#printRestart(false)
    for (const address of this.#ports.closedAddresses) this.#lines.notHeld(address)
  }

  #onChange(files: readonly string[]): void {
    this.#lastChange = performance.now()
    if (this.#restarting) for (const file of files) this.#restart?.files.add(file)
    else this.#program.offer(files)
  }

  #onEnter(): void {
    this.#files.check()
    const { hasEnded, activity } = this.#program.child
    this.#keyboard.update()
    if (hasEnded || !activity.did.stdin) this.#beginRestart()
  }

  #onListening(run: Run): void {
    this.#printRestart(true)
    // Not at once, so that a request that has been waiting gets the processor first.
    setTimeout(() => this.#warmSpare(run), 50)
  }

  #onEnded(run: Run, ending: Ending): void {
    this.#files.check()
    const { activity } = run.child
    const crash = explainEnding(activity, ending)
    // The program's own thread finds a held port free, but a child process can't be deceived.
    const mayHaveSeenPort = ending.code !== 0 && activity.did.spawned && !run.hasListened
    const wasInTheWay = mayHaveSeenPort && this.#ports.stopHolding((port) => blamesPort(activity, port))
    if (run.changed.size > 0 || wasInTheWay) this.#beginRestart()
    if (run.isStopping) return
    this.#lines.ended(ending, this.#restart && [...this.#restart.files])
    this.#restart = undefined
    this.#keyboard.attach(run.child)
    if (ending.code === 0) this.#ports.releaseAll()
    else activity.includeLaterData()
    this.#ports.releaseClosed()
    if (!this.#ports.isEmpty) {
      const { preload } = this.#settings
      // Node needs some entry. It never runs, so the preload will do.
      const page = this.#launch(preload, [preload], 'ignore')
      const pageRun = new Run(page, this.#ports, this.#runListener, crash)
      this.#crashPage = pageRun
      // If it dies too, nobody answers. A client must then be refused, or it would wait for ever.
      void page.ended.then(() => pageRun.isStopping || this.#ports.releaseAll())
    }
    this.#warmSpare(run, ending.code !== 0)
  }

  #warmSpare(run: Run, hasCrashed = false): void {
    if (!this.#spares || run.isStopping || this.#isEnding) return
    // This reads the rest of the activity log, and may find a change that begins a restart.
    this.#files.check()
    if (run.isStopping) return
    this.#spares.warmAfter(run, hasCrashed)
    if (run.hasListened) run.markBooted()
    else setTimeout(() => run.markBooted(), LATE_LISTEN_MS)
  }

  #printRestart(isServing: boolean): void {
    const restart = this.#restart
    if (restart) this.#lines.restarted([...restart.files], isServing ? performance.now() - restart.since : undefined)
    this.#restart = undefined
  }

  #beginRestart(): void {
    if (this.#restarting || this.#isEnding) return
    const files = new Set([...this.#program.changed, ...(this.#restart?.files ?? [])])
    this.#restart = { since: performance.now(), files }
    this.#restarting = this.#replaceProgram(files)
  }

  /** `files` grows with each change that comes meanwhile. */
  async #replaceProgram(files: ReadonlySet<string>): Promise<void> {
    const [old, page] = [this.#program, this.#crashPage]
    this.#crashPage = undefined
    this.#keyboard.attach(undefined)
    const prepare = async () => {
      await this.#waitForQuiet()
      if (!this.#isEnding) await this.#spares?.prepare([...files])
      return this.#lastChange
    }
    let [hasEnded, , preparedFor] = await Promise.all([old.stop(), page?.stop(), prepare()])
    if (!hasEnded) this.#lines.killed()
    // Another save may have come while the old process was ending.
    for (this.#files.check(); preparedFor !== this.#lastChange; this.#files.check()) preparedFor = await prepare()
    if (!this.#isEnding) {
      if (this.#restart) this.#lines.restarting()
      this.#start(this.#nextProcess())
      for (const run of [old, page]) run?.child.activity.close()
    }
    this.#restarting = undefined
  }

  async #waitForQuiet(): Promise<void> {
    const quietMs = () => performance.now() - this.#lastChange
    do await pause(Math.max(1, QUIET_MS - quietMs()))
    while (!this.#isEnding && (quietMs() < QUIET_MS || this.#files.isSettling))
  }

  #tick(): void {
    const now = performance.now()
    const isThorough = now > this.#nextThoroughCheck
    this.#files.check(isThorough, true)
    // The next look at every file waits a hundred times as long as this one took, so they cost 1% of a core.
    if (isThorough) this.#nextThoroughCheck = now + Math.max(1000, 100 * (performance.now() - now))
    this.#keyboard.update()
    const run = this.#program
    run.child.forgetGroupIfEmpty()
    // A save has removed the server.
    if (this.#ports.isEmpty && !this.#restarting) this.#printRestart(false)
    const loaded = run.loadEvents.length + run.child.activity.uses
    if (loaded !== this.#progress.loaded) this.#progress = { loaded, at: now }
    else if (now - this.#progress.at > BOOTED_MS) {
      this.#progress.at = Number.POSITIVE_INFINITY
      if (run.hasListened || this.#ports.isEmpty) this.#warmSpare(run)
    }
  }
}
