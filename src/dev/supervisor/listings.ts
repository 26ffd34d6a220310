import { listIfReadable } from '../../base/disk/file-system.js'
import { childPath } from '../../base/paths.js'
import { plainFiles } from '../../watch/file-list.js'
import type { Report } from '../../watch/folder.js'
import { Snapshot } from '../../watch/snapshot.js'
import { statOf } from '../../watch/stamp.js'

/** Notices a file that comes or goes in a directory that the program has listed, as one of routes. It ignores edits. */
export class Listings {
  readonly snapshot: Snapshot
  readonly #known = new Set<string>()
  readonly #tracked = new Set<string>()

  constructor(report: Report) {
    this.snapshot = new Snapshot((path, realPath, stamp) => {
      if (stamp && this.#known.has(path)) return
      if (stamp) this.#known.add(path)
      else this.#known.delete(path)
      report(path, realPath, stamp)
    })
  }

  track(directory: string, isDeep: boolean, since: number): void {
    if (this.#tracked.has(directory)) return
    this.#tracked.add(directory)
    // The program saw these subdirectories, and lists those that it cares about. Only one that is new is followed.
    const inside = isDeep ? [] : listIfReadable(directory).filter(({ kind }) => kind === 'directory')
    const passedOver = new Set(inside.map(({ name }) => childPath(directory, name)))
    let isFirstLook = true
    const filter: typeof plainFiles = (path, kind) => {
      if (!plainFiles(path, kind)) return false
      if (kind === 'directory') return !passedOver.has(path)
      if (isFirstLook && !isBornAfter(path, since)) this.#known.add(path)
      return true
    }
    this.snapshot.track(directory, filter, since)
    isFirstLook = false
  }
}

function isBornAfter(path: string, since: number): boolean {
  return (statOf(path, false)?.birthtimeMs ?? 0) > since
}
