import { basename, dirname } from 'node:path'
import { listIfReadable } from '../../base/disk/file-system.js'
import { isDeclarationFile, SOURCE_EXTENSION } from '../../base/extensions.js'
import { childPath, isWithin } from '../../base/paths.js'
import { plainFiles } from '../../watch/file-list.js'
import type { Report } from '../../watch/folder.js'
import { Snapshot } from '../../watch/snapshot.js'
import { statOf } from '../../watch/stamp.js'

/** Notices a source file that comes or goes in a directory that the program has listed. An edit is not that. */
export class Listings {
  readonly snapshot: Snapshot
  readonly #known = new Set<string>()
  /** The tracked directories, each with those in it that the program knew of and could have listed by themselves. */
  readonly #passedOver = new Map<string, Set<string>>()

  constructor(report: Report) {
    this.snapshot = new Snapshot((path, realPath, stamp) => {
      if (stamp && this.#known.has(path)) return
      if (stamp) this.#known.add(path)
      else this.#known.delete(path)
      report(path, realPath, stamp)
    })
  }

  track(directory: string, isDeep: boolean, since: number): void {
    if (this.#passedOver.has(directory)) return
    const inside = isDeep ? [] : listIfReadable(directory).filter(({ kind }) => kind === 'directory')
    const passedOver = new Set(inside.map(({ name }) => childPath(directory, name)))
    this.#passedOver.set(directory, passedOver)
    let isFirstLook = true
    const filter: typeof plainFiles = (path, kind) => {
      if (!plainFiles(path, kind)) return false
      if (kind === 'directory') return !passedOver.has(path)
      const isSource = SOURCE_EXTENSION.test(path) && !isDeclarationFile(path) && !basename(path).includes('.gen.')
      if (isSource && isFirstLook && !isBornAfter(path, since)) this.#known.add(path)
      return isSource
    }
    this.snapshot.track(directory, filter, since)
    isFirstLook = false
  }

  /** Whether one of these directories shows the file. */
  static shows(listed: ReadonlySet<string>, file: string): boolean {
    return listed.has(dirname(file)) || [...listed].some((directory) => isWithin(file, directory))
  }
}

function isBornAfter(path: string, since: number): boolean {
  return (statOf(path, false)?.birthtimeMs ?? 0) > since
}
