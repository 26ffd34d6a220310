import { ancestorsOf } from '../../base/paths.js'
import { type Digest, type FileState, matches } from '../digest.js'

interface Writes {
  underWay: number
  endedAt: number
  /** What the last write left. It is `false` for a directory too. */
  digest: Digest
}

/** A removed file has no time of change. If it is missed this soon after the program removed its directory, that was why. */
const NOTICE_MS = 2000

/** Tells what the program has written from what a person has saved, also to one and the same file. */
export class OwnWrites {
  readonly #paths = new Map<string, Writes>()

  begin(path: string): void {
    const writes = this.#paths.get(path) ?? { underWay: 0, endedAt: 0, digest: false }
    writes.underWay++
    this.#paths.set(path, writes)
  }

  end(path: string, at: number, digest: Digest): void {
    const writes = this.#paths.get(path)
    if (writes) Object.assign(writes, { underWay: writes.underWay - 1, endedAt: at, digest })
  }

  /** Whether the program has left the file in the state that was seen at the time `seenAt`. */
  explain(path: string, state: FileState, seenAt: number): boolean {
    // The file may also have come or gone with a directory that the program copied, renamed or removed.
    return [...ancestorsOf(path)].some((written) => {
      const writes = this.#paths.get(written)
      if (!writes) return false
      // It was seen in the middle of a write, which may have ended by the time that the log was read.
      if (writes.underWay > 0 || writes.endedAt >= seenAt) return true
      if (written === path) return matches(state, writes.digest)
      if (state.ctimeMs === undefined) return seenAt - writes.endedAt < NOTICE_MS
      // A file's time has fractions of a millisecond, which `Date.now()` cuts off.
      return Math.floor(state.ctimeMs) <= writes.endedAt
    })
  }
}
