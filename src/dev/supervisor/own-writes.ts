import { dirname } from 'node:path'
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

  /** Whether the file is as the program has left it. `ctimeMs` is `null` if it has gone. */
  isOwn(path: string, ctimeMs: number | null): boolean {
    const own = this.#paths.get(path)
    if (own) return own.underWay > 0 || own.ctimeMs === ctimeMs
    // It may have come or gone with a directory that the program copied, renamed or removed.
    return [...ancestorsOf(dirname(path))].some((directory) => {
      const above = this.#paths.get(directory)
      if (!above || above.underWay > 0) return above !== undefined
      return ctimeMs === null
        ? above.ctimeMs === null && Date.now() - above.endedAt < NOTICE_MS
        : ctimeMs <= above.endedAt
    })
  }
}
