import { type ChildProcess, type SendHandle, spawn } from 'node:child_process'
import { EventEmitter } from 'node:events'
import { createInterface } from 'node:readline'
import type { Duplex, Writable } from 'node:stream'
import { settlesWithin } from '../../base/timing.js'
import {
  BELL_FD,
  type Handle,
  JOURNAL_VARIABLE,
  LINE_FD,
  type News,
  type Order,
  type Parcel,
  type Request,
  SUPERVISED_VARIABLE,
} from '../protocol.js'
import type { Journal } from './activity.js'
import type { Guard } from './guard.js'
import { endGroup, HAS_GROUPS, signalGroup } from './process-group.js'

export interface Launch {
  /** For Node. */
  readonly args: readonly string[]
  readonly stdin: 'inherit' | 'pipe' | 'ignore'
}

export interface Ending {
  readonly code: number | null
  readonly signal: NodeJS.Signals | null
}

type Events = { request: [Request]; parcel: [Parcel, Handle | undefined] }

/** One process of the program, in a process group of its own so that all it starts can be ended with it. */
export class Child extends EventEmitter<Events> {
  readonly journal: Journal
  /** Settles when it has ended and all that it said has been heard. */
  readonly ended: Promise<Ending>
  hasEnded = false
  readonly #process: ChildProcess
  readonly #line: Duplex
  readonly #guard: Guard
  #hasGroup = true

  constructor({ args, stdin }: Launch, journal: Journal, guard: Guard) {
    super()
    this.journal = journal
    this.#guard = guard
    this.#process = spawn(process.execPath, args, {
      env: { ...process.env, [JOURNAL_VARIABLE]: journal.path, [SUPERVISED_VARIABLE]: '1' },
      stdio: [stdin, 'inherit', 'inherit', 'pipe', 'pipe', 'ipc'],
      detached: HAS_GROUPS,
    })
    const child = this.#process
    if (child.pid !== undefined) guard.add(child.pid)
    this.#line = child.stdio[LINE_FD] as Duplex
    // It may die at any moment, and `ended` tells of that.
    for (const emitter of [child, ...child.stdio]) emitter?.on('error', () => {})
    const lines = createInterface({ input: this.#line }).on('error', () => {})
    lines.on('line', (line) => this.emit('request', JSON.parse(line)))
    child.on('message', (parcel, handle) => this.emit('parcel', parcel as Parcel, handle as unknown as Handle))
    this.ended = this.#whenEnded()
  }

  get stdin(): Writable | null {
    return this.#process.stdin
  }

  say(message: Order | News | null): void {
    this.#line.write(`${JSON.stringify(message)}\n`)
  }

  send(parcel: Parcel, handle?: Handle): void {
    this.#process.send(parcel, handle as unknown as SendHandle, () => {})
  }

  ring(): void {
    ;(this.#process.stdio[BELL_FD] as Writable).write('!')
  }

  /** Gives the first of these requests that it makes, or nothing if it ends or `ms` pass. */
  async next(types: ReadonlyArray<Request['type']>, ms: number): Promise<Request['type'] | undefined> {
    let made: Request['type'] | undefined
    let listener = (_: Request) => {}
    const heard = new Promise<void>((resolve) => {
      listener = ({ type }) => {
        if (!types.includes(type)) return
        made ??= type
        resolve()
      }
    })
    this.on('request', listener)
    await settlesWithin(Promise.race([heard, this.ended]), ms)
    this.off('request', listener)
    return made
  }

  signal(signal: NodeJS.Signals, whom: 'process' | 'group'): void {
    if (whom === 'process') this.#process.kill(signal)
    else if (this.#hasGroup && this.#process.pid !== undefined) signalGroup(this.#process.pid, signal)
  }

  /** The id of a group that has emptied may be given to another. */
  forgetGroupIfEmpty(): void {
    const { pid } = this.#process
    if (!this.hasEnded || !this.#hasGroup || pid === undefined || signalGroup(pid, 0)) return
    this.#hasGroup = false
    this.#guard.delete(pid)
  }

  /** Kills it if it is still running, and ends all that it has started. */
  async dispose(): Promise<void> {
    this.#process.kill('SIGKILL')
    await this.ended
    const { pid } = this.#process
    if (pid !== undefined && this.#hasGroup) await endGroup(pid)
    if (pid !== undefined) this.#guard.delete(pid)
    this.#hasGroup = false
  }

  async #whenEnded(): Promise<Ending> {
    const child = this.#process
    const heard = Promise.all([
      new Promise((resolve) => child.once('disconnect', resolve)),
      new Promise((resolve) => this.#line.once('close', resolve)),
    ])
    const ending = await new Promise<Ending>((resolve) => {
      child.once('exit', (code, signal) => resolve({ code, signal }))
      if (child.pid === undefined) resolve({ code: 1, signal: null })
    })
    // Node holds `disconnect` back while it waits for a socket to be acknowledged, which now it never will be.
    await settlesWithin(heard, 50)
    for (const stream of child.stdio) stream?.destroy()
    this.hasEnded = true
    this.forgetGroupIfEmpty()
    return ending
  }
}
