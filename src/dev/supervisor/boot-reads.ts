import type { PathUse } from '../protocol.js'

/** A program that has used no new file for this long has booted, unless it goes on to listen. */
const PAUSE_MS = 1000

/**
 * Tells the data that a program reads as it boots, such as a schema, from what it reads as it works. The boot ends with
 * the first connection, or at a pause. A program that listens after a pause was only waiting, perhaps for a database.
 */
export class BootReads {
  readonly #later: PathUse[] = []
  #lastUseAt: number | undefined
  #phase: 'booting' | 'paused' | 'serving' = 'booting'

  /** Gives whether it is to be watched now. Data that is read after the boot is put aside. */
  take(use: PathUse): boolean {
    const [kind, , at] = use
    if (this.#phase === 'booting' && at - (this.#lastUseAt ?? at) > PAUSE_MS) this.#phase = 'paused'
    this.#lastUseAt = at
    if (kind !== 'data' || this.#phase === 'booting') return true
    this.#later.push(use)
    return false
  }

  /** Gives the reads that have turned out to be part of the boot. */
  onListening(at: number): PathUse[] {
    if (this.#phase === 'serving') return []
    this.#phase = 'booting'
    this.#lastUseAt = at
    return this.takeLater()
  }

  onConnection(): void {
    this.#phase = 'serving'
  }

  takeLater(): PathUse[] {
    return this.#later.splice(0)
  }
}
