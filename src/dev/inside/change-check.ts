import type { News } from '../protocol.js'
import { BELL_FD } from '../protocol.js'
import { ask, tell } from './channel.js'
import { areReloadable, hasRunWork, reloadNow } from './reloadable.js'

/** A save of several files is one change. */
const SAVING_MS = 20

/**
 * Knows whether this process is out of date. It asks before each request, because the supervisor may hear of a save
 * later than the server hears of the request that follows it.
 */
export class Leaving {
  readonly #drain: (done: () => void) => void
  readonly #isListening: () => boolean
  #isLeaving = false

  constructor(drain: (done: () => void) => void, isListening: () => boolean) {
    this.#isListening = isListening
    this.#drain = drain
  }

  answerBell(): void {
    const bell = new (process.getBuiltinModule('node:net').Socket)({ fd: BELL_FD, writable: false })
    bell.on('data', () => this.#ask()).on('error', () => {})
    bell.unref()
  }

  isDue(): boolean {
    this.#ask()
    return this.#isLeaving
  }

  #ask(): void {
    if (this.#isLeaving) return
    const { mustLeave, changed } = ask<News>({ type: 'news' })
    if (!mustLeave && changed.length === 0) return
    this.#isLeaving = mustLeave || !areReloadable(changed)
    tell({ type: this.#isLeaving ? 'leaving' : 'reloads' })
    if (this.#isLeaving) this.#drain(() => tell({ type: 'drained' }))
    else if (this.#isListening() || hasRunWork()) setTimeout(reloadNow, SAVING_MS).unref()
  }
}
