import { ancestorsOf } from '../../base/paths.js'

interface Writes {
  underWay: number
  endedAt: number
  /** The file's time of change after the last write, or `null` if that removed it. */
  ctimeMs: number | null | undefined
}

/** A removed file has no time of change. If it is missed this soon after the program removed its directory, that was why. */
const NOTICE_MS = 2000

/** Tells what the program has written from what a person has saved, also to one and the same file. */
export class OwnWrites {
  readonly #paths = new Map<string, Writes>()

  begin(path: string): void {
    const writes = this.#paths.get(path) ?? { underWay: 0, endedAt: 0, ctimeMs: undefined }
    writes.underWay++
    this.#paths.set(path, writes)
  }

  end(path: string, at: number, ctimeMs: number | null): void {
    const writes = this.#paths.get(path)
    if (writes) Object.assign(writes, { underWay: writes.underWay - 1, endedAt: at, ctimeMs })
  }

  /** Whether the file was as the program had left it, at the time `seenAt`. `ctimeMs` is `null` if it had gone. */
  isOwn(path: string, ctimeMs: number | null, seenAt: number): boolean {
    // The file may also have come or gone with a directory that the program copied, renamed or removed.
    return [...ancestorsOf(path)].some((written) => {
      const writes = this.#paths.get(written)
      if (!writes) return false
      // It was seen in the middle of a write, which may have ended by the time that the log was read.
      if (writes.underWay > 0 || writes.endedAt >= seenAt) return true
      if (written === path) return writes.ctimeMs === ctimeMs
      if (ctimeMs === null) return writes.ctimeMs === null && seenAt - writes.endedAt < NOTICE_MS
      // A file's time has fractions of a millisecond, which `Date.now()` cuts off.
      return Math.floor(ctimeMs) <= writes.endedAt
    })
  }
}
