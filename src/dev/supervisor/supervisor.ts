import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as delay } from 'node:timers/promises'
import { fs } from '../../base/builtins.js'
import { saying } from '../../base/text/explanation.js'
import { statOf } from '../../watch/stamp.js'
import type { Order } from '../protocol.js'
import { Journal } from './activity.js'
import { Child, type Ending, type Launch } from './child.js'
import { Guard } from './guard.js'
import { Keyboard } from './keyboard.js'
import { describeEnding, Messages } from './messages.js'
import { Ports } from './ports.js'
import { ProgramFiles, type WatchSettings } from './program-files.js'
import { Run } from './run.js'
import { Spares } from './spares.js'

export interface DevSettings extends WatchSettings {
  /** The file that makes a process supervised. */
  readonly preload: string
  /** Node's flags, the entry and its arguments. */
  readonly command: readonly string[]
  readonly useSpare: boolean
  readonly clearsScreen: boolean
}

const TICK_MS = 100
/** A save of several files is one change. */
const QUIET_MS = 10
/** An editor may empty or move a file before it writes it. */
const HALF_SAVED_MS = 150
/** A program that opens no port has booted when it has loaded nothing for this long. */
const BOOTED_MS = 700

/** Runs the program again after each change, and keeps its ports open meanwhile. */
export class Supervisor {
  readonly #settings: DevSettings
  readonly #directory = fs.mkdtempSync(join(tmpdir(), 'typewerk-dev-'))
  readonly #guard = new Guard(this.#directory)
  readonly #ports = new Ports()
  readonly #keyboard = new Keyboard(() => this.#obey())
  readonly #messages: Messages
  readonly #files: ProgramFiles
  readonly #spares: Spares
  #journals = 0
  #program!: Run
  /** Stands in for a program that has crashed. */
  #crashPage: Run | undefined
  /** The restart that is under way, or that has not been told of yet. */
  #restart: { readonly since: number; readonly files: Set<string> } | undefined
  #restarting: Promise<void> | undefined
  #lastChange = 0
  #progress = { loaded: 0, at: 0 }
  #nextThoroughCheck = 0
  #isEnding = false

  constructor(settings: DevSettings) {
    this.#settings = settings
    this.#messages = new Messages(settings.clearsScreen)
    this.#spares = new Spares(() => this.#launch(settings.command, this.#keyboard.mode), settings.useSpare)
    // First, so that it boots while the watcher loads.
    const first = this.#spares.take()
    this.#files = new ProgramFiles(settings, {
      changed: (files) => this.#onChange(files),
      setupChanged: () => void this.#spares.discard(),
      cannotWatch: (error) => this.#messages.cannotWatch(error),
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
    await Promise.all([this.#spares.discard(), this.#restarting])
    this.#ports.releaseAll()
    await Promise.all([this.#spares.discard(), this.#crashPage?.child.dispose(), this.#program.stop(signal)])
    this.#program.child.journal.close()
    fs.rmSync(this.#directory, { recursive: true, force: true })
  }

  #launch(command: readonly string[], stdin: Launch['stdin']): Child {
    // A cleaner of the temporary directory may have been at work.
    if (!statOf(this.#directory, false)) fs.mkdirSync(this.#directory, { mode: 0o700 })
    const journal = new Journal(join(this.#directory, String(this.#journals++)))
    return new Child({ args: ['--require', this.#settings.preload, ...command], stdin }, journal, this.#guard)
  }

  #runOf(child: Child, order: Order): Run {
    return new Run(child, order, this.#ports, {
      look: () => this.#files.check(),
      listening: (isFirst) => order.type === 'run' && this.#onListening(isFirst),
      outdated: () => this.#beginRestart(),
    })
  }

  #start(child: Child): void {
    this.#files.follow(child.journal)
    const run = this.#runOf(child, { type: 'run' })
    this.#program = run
    this.#progress = { loaded: 0, at: performance.now() }
    this.#keyboard.attach(child)
    child.on('request', ({ type }) => type === 'unfit' && this.#spares.expectHooks())
    void child.ended.then((ending) => run.isStopping || this.#onEnded(run, ending))
    if (this.#ports.isEmpty) this.#tellOfRestart()
  }

  #onChange(files: readonly string[]): void {
    this.#lastChange = performance.now()
    if (this.#restarting) for (const file of files) this.#restart?.files.add(file)
    else this.#program.offer(files)
  }

  #obey(): void {
    this.#files.check()
    const { hasEnded, journal } = this.#program.child
    this.#keyboard.update()
    if (hasEnded || !journal.readsStdin) this.#beginRestart()
  }

  #onListening(isFirstPort: boolean): void {
    const run = this.#program
    if (run.isStopping) return
    this.#tellOfRestart()
    // A pause in a slow boot may have passed for its end, and that spare knows too little.
    if (isFirstPort) void this.#spares.discard()
    // The request that has been waiting comes first.
    setTimeout(() => this.#warmSpare(run, true), 50)
  }

  #onEnded(run: Run, ending: Ending): void {
    this.#files.check()
    if (run.changed.size > 0) this.#beginRestart()
    if (run.isStopping) return
    this.#messages.ended(ending, this.#restart && [...this.#restart.files])
    this.#restart = undefined
    this.#keyboard.attach(run.child)
    if (ending.code === 0) this.#ports.releaseAll()
    else this.#files.includeData()
    if (!this.#ports.isEmpty) {
      const fallback = saying('Stopped', `The program ${describeEnding(ending)}. The terminal may say why.`)
      const order = { type: 'show', explanation: run.child.journal.crash ?? fallback } as const
      this.#crashPage = this.#runOf(this.#launch([this.#settings.preload], 'ignore'), order)
    }
    this.#warmSpare(run, ending.code === 0)
  }

  #warmSpare(run: Run, isWhole: boolean): void {
    if (run.isStopping || this.#isEnding) return
    this.#files.check()
    if (run.isStopping) return
    this.#spares.learnFrom(run, isWhole)
    this.#spares.warm()
  }

  #tellOfRestart(): void {
    if (this.#restart) this.#messages.restarted([...this.#restart.files], performance.now() - this.#restart.since)
    this.#restart = undefined
  }

  #beginRestart(): void {
    if (this.#restarting || this.#isEnding) return
    const files = new Set([...this.#program.changed, ...(this.#restart?.files ?? [])])
    this.#restart = { since: performance.now(), files }
    this.#restarting = this.#replace(files)
  }

  async #replace(files: ReadonlySet<string>): Promise<void> {
    const [old, page] = [this.#program, this.#crashPage]
    this.#crashPage = undefined
    this.#keyboard.attach(undefined)
    const prepare = async () => {
      await this.#settle(files)
      if (!this.#isEnding) await this.#spares.prepare([...files])
      return this.#lastChange
    }
    let [hasEnded, , preparedFor] = await Promise.all([old.stop(), page?.stop(), prepare()])
    if (!hasEnded) this.#messages.killed()
    for (this.#files.check(); preparedFor !== this.#lastChange; this.#files.check()) preparedFor = await prepare()
    if (!this.#isEnding) {
      this.#messages.restarting()
      this.#start(this.#spares.take())
      for (const run of [old, page]) run?.child.journal.close()
    }
    this.#restarting = undefined
  }

  async #settle(files: ReadonlySet<string>): Promise<void> {
    const isHalfSaved = (file: string) => !statOf(file, true)?.size
    const waited = () => performance.now() - this.#lastChange
    do await delay(Math.max(1, Math.min(QUIET_MS - waited(), QUIET_MS)))
    while (
      !this.#isEnding &&
      waited() < (waited() >= QUIET_MS && [...files].some(isHalfSaved) ? HALF_SAVED_MS : QUIET_MS)
    )
  }

  #tick(): void {
    const now = performance.now()
    const isThorough = now > this.#nextThoroughCheck
    this.#files.check(isThorough)
    // This keeps the looking to a hundredth of a core.
    if (isThorough) this.#nextThoroughCheck = now + Math.max(1000, 100 * (performance.now() - now))
    this.#keyboard.update()
    const run = this.#program
    run.child.forgetGroupIfEmpty()
    const loaded = run.trace.length + run.child.journal.looked.size
    if (loaded !== this.#progress.loaded) this.#progress = { loaded, at: now }
    else if (now - this.#progress.at > BOOTED_MS) {
      this.#progress.at = Number.POSITIVE_INFINITY
      if (run.hasListened || this.#ports.isEmpty) this.#warmSpare(run, true)
    }
  }
}
