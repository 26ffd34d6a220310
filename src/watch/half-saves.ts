import { dirname } from 'node:path'
import { type Stamp, statOf } from './stamp.js'

/** How long an editor may leave a file empty or away before it writes it. */
const ABSENT_MS = 250
/** How long it may leave it cut short. Each broken save waits this long too. */
const CUT_SHORT_MS = 100

/** Of a great many files, only the latest can still be under way. */
const MOST_COMPILED = 20

/** Tells a save that is under way from one that is meant, by how long ago the file was touched. */
export class HalfSaves {
  /** By path, until when the file may be waiting for its text. */
  readonly #absent = new Map<string, number>()
  /** The same for files that have some. */
  readonly #fresh = new Map<string, number>()

  note(path: string, stamp: Stamp | undefined): void {
    const now = Date.now()
    const touched = Math.min(now, (stamp ?? statOf(dirname(path), true))?.ctimeMs ?? now)
    const start = performance.now() - (now - touched)
    this.#absent.delete(path)
    this.#fresh.delete(path)
    if (stamp?.size) this.#fresh.set(path, start + CUT_SHORT_MS)
    else this.#absent.set(path, start + ABSENT_MS)
  }

  isAnyUnderWay(isCutShort: (path: string) => boolean): boolean {
    const now = performance.now()
    for (const deadlines of [this.#absent, this.#fresh])
      for (const [path, deadline] of deadlines) if (deadline < now) deadlines.delete(path)
    return this.#absent.size > 0 || [...this.#fresh.keys()].slice(-MOST_COMPILED).some(isCutShort)
  }
}
