import { type ChildProcess, spawn } from 'node:child_process'
import { EventEmitter, once } from 'node:events'
import { createInterface } from 'node:readline'
import type { Duplex, Writable } from 'node:stream'
import { settlesWithin } from '../../base/timing.js'
import { sendHandles } from '../../node/ipc-channel.js'
import { FALLBACK_VARIABLE } from '../../node/require.js'
import type { Handle } from '../../node/sockets.js'
import {
  CHANNEL_FD,
  LOG_VARIABLE,
  type Message,
  type Order,
  type Status,
  SUPERVISED_VARIABLE,
  WAKE_FD,
} from '../protocol.js'
import { parseLine, type RunActivity } from './activity.js'
import { endGroup, type Guard, HAS_GROUPS, signalGroup } from './process-group.js'

export type StdinMode = 'inherit' | 'pipe' | 'ignore'

export interface Ending {
  readonly code: number | null
  readonly signal: NodeJS.Signals | null
}

/** One process of the program, in a process group of its own. Each message from it is an event, named by its type. */
export class Child extends EventEmitter<{ [Each in Message as Each['type']]: [Each] }> {
  readonly activity: RunActivity
  /** Settles when it has ended and all its messages have been emitted. */
  readonly ended: Promise<Ending>
  hasEnded = false
  readonly #process: ChildProcess
  readonly #channel: Duplex
  readonly #guard: Guard
  /** The id of its process group, for as long as that may have members. */
  #group: number | undefined
  /** The sockets whose messages have not been read yet. They come by another channel, which may be read first. */
  readonly #handles: Handle[] = []

  constructor(args: readonly string[], stdin: StdinMode, activity: RunActivity, guard: Guard) {
    super()
    this.activity = activity
    this.#guard = guard
    const child = spawn(process.execPath, args, {
      env: { ...process.env, [LOG_VARIABLE]: activity.path, [SUPERVISED_VARIABLE]: '1' },
      // Under tsx, nothing would hide the IPC channel from the program.
      stdio: [stdin, 'inherit', 'inherit', 'pipe', 'pipe', process.env[FALLBACK_VARIABLE] ? 'ignore' : 'ipc'],
      detached: HAS_GROUPS,
    })
    this.#process = child
    this.#group = child.pid
    if (child.pid !== undefined) guard.add(child.pid)
    this.#channel = child.stdio[CHANNEL_FD] as Duplex
    const lines = createInterface({ input: this.#channel })
    // It may die at any moment, and `ended` tells of that.
    for (const emitter of [child, lines, ...child.stdio]) emitter?.on('error', () => {})
    lines.on('line', (line) => {
      for (const message of parseLine<Message>(line)) (this as EventEmitter).emit(message.type, message)
    })
    child.on('message', (_, handle) => {
      this.#handles.push(handle as unknown as Handle)
      if (this.hasEnded) this.#closeHandles()
      else this.say(null)
    })
    this.ended = this.#whenEnded()
  }

  get stdin(): Writable | null {
    return this.#process.stdin
  }

  /** `null` answers a process that only waits for us to have acted. */
  say(what: Order | Status | boolean | null): void {
    this.#channel.write(`${JSON.stringify(what)}\n`)
  }

  sendHandles(handles: readonly Handle[]): void {
    if (this.#process.connected) sendHandles(this.#process, handles)
  }

  /** Gives the socket of the present message. It must be called once for each message that has one. */
  takeHandle(): Handle {
    return this.#handles.shift() as Handle
  }

  /** Makes it ask for its status. */
  wake(): void {
    ;(this.#process.stdio[WAKE_FD] as Writable).write('!')
  }

  /** Gives whether the message came, before the process ended and within `ms`. */
  async waitFor(type: Message['type'], ms: number): Promise<boolean> {
    return (await settlesWithin(Promise.race([once(this, type), this.ended]), ms)) && !this.hasEnded
  }

  signal(signal: NodeJS.Signals, whom: 'process' | 'group'): void {
    if (whom === 'process') this.#process.kill(signal)
    else if (this.#group !== undefined) signalGroup(this.#group, signal)
  }

  /** The system may give the id of an empty group to a stranger, whom we must never signal. */
  forgetGroupIfEmpty(): void {
    if (this.hasEnded && this.#group !== undefined && !signalGroup(this.#group, 0)) this.#forgetGroup()
  }

  /** Kills it if it is still running, and ends all that it has started. */
  async dispose(): Promise<void> {
    this.#process.kill('SIGKILL')
    await this.ended
    if (this.#group !== undefined) await endGroup(this.#group)
    this.#forgetGroup()
  }

  #closeHandles(): void {
    for (const handle of this.#handles.splice(0)) handle.close()
  }

  #forgetGroup(): void {
    if (this.#group !== undefined) this.#guard.delete(this.#group)
    this.#group = undefined
  }

  async #whenEnded(): Promise<Ending> {
    const child = this.#process
    const closed = new Promise((resolve) => this.#channel.once('close', resolve))
    const ending = await new Promise<Ending>((resolve) => {
      child.once('exit', (code, signal) => resolve({ code, signal }))
      if (child.pid === undefined) resolve({ code: 1, signal: null })
    })
    // A process that it has started may keep the channel open.
    await settlesWithin(closed, 50)
    for (const stream of child.stdio) stream?.destroy()
    this.hasEnded = true
    this.#closeHandles()
    this.forgetGroupIfEmpty()
    return ending
  }
}
