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
  /** By path, until when the file may be waiting for its text. The latest is last. */
  readonly #recent = new Map<string, { readonly hasText: boolean; readonly until: number }>()

  note(path: string, stamp: Stamp | undefined): void {
    // Linux empties a file before it sets its times, so those of an empty file may still be the last save's.
    const touchedAt = stamp?.size === 0 ? undefined : (stamp ?? statOf(dirname(path), true))?.ctimeMs
    const age = touchedAt === undefined ? 0 : Math.max(0, Date.now() - touchedAt)
    const hasText = Boolean(stamp?.size)
    this.#recent.delete(path)
    this.#recent.set(path, { hasText, until: performance.now() - age + (hasText ? CUT_SHORT_MS : ABSENT_MS) })
  }

  isAnyUnderWay(isCutShort: (path: string) => boolean): boolean {
    for (const [path, { until }] of this.#recent) if (until < performance.now()) this.#recent.delete(path)
    const isAnyAbsent = [...this.#recent.values()].some(({ hasText }) => !hasText)
    return isAnyAbsent || [...this.#recent.keys()].slice(-MOST_COMPILED).some(isCutShort)
  }
}
