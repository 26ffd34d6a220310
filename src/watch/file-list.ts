import { basename, resolve } from 'node:path'
import { disk } from '../base/disk/file-system.js'
import { onDemand } from '../base/on-demand.js'
import { isWithin, type PathLike, segmentsBelow, toPath, toPosix } from '../base/paths.js'
import type { Filter, Report } from './folder.js'
import { Snapshot } from './snapshot.js'

/** Whether it is what an editor leaves beside a file while it saves that. */
export function isLeftover(name: string): boolean {
  return /^\.?#|~$|\.sw[a-px]$|\.tmp(?:\.|$)|___jb_\w+___$|^4913$/.test(name)
}

/** Follows everything below a directory but dot names, packages and the leftovers of editors. */
export const plainFiles: Filter = (path) => {
  const name = basename(path)
  return !name.startsWith('.') && name !== 'node_modules' && !isLeftover(name)
}

interface Pattern {
  readonly base: string
  /** Says what to follow below the base. */
  readonly filter: Filter
  matches(file: string): boolean
}

/** Files, directories and globs, relative to the working directory. */
export class FileList {
  readonly #patterns: readonly Pattern[]

  constructor(paths: PathLike | readonly PathLike[]) {
    this.#patterns = [paths].flat().map((given) => {
      const path = toPath(given)
      // `app/[id]` is a real directory name.
      const isPlain = typeof given !== 'string' || !/[*?{[]/.test(path) || disk.kindOf(path)
      return (
        (isPlain ? undefined : globPattern(path)) ?? { base: resolve(path), filter: plainFiles, matches: () => true }
      )
    })
  }

  /** A snapshot that reports the changes of these files alone. */
  snapshot(report: Report): Snapshot {
    const snapshot = new Snapshot((path, realPath, stamp) => this.includes(path) && report(path, realPath, stamp))
    for (const { base } of this.#patterns) {
      const sharing = this.#patterns.filter((pattern) => pattern.base === base)
      snapshot.track(base, (path, kind) => sharing.some(({ filter }) => filter(path, kind)))
    }
    return snapshot
  }

  includes(file: string): boolean {
    return this.#patterns.some(({ base, matches }) => isWithin(file, base) && matches(file))
  }
}

/** As in a shell, a dot name matches only where the glob spells the dot out. */
function globPattern(path: string): Pattern | undefined {
  const picomatch = onDemand('picomatch')
  const [directory, rest] = splitAtMissing(toPosix(path))
  const scanned = picomatch.scan(rest)
  const { glob } = scanned
  if (!glob) return undefined
  const [base, test] = [resolve(directory, scanned.base), picomatch(glob)]
  const matches = (file: string) => test(segmentsBelow(base, file).join('/'))
  const depth = glob.includes('**') ? Number.POSITIVE_INFINITY : glob.split('/').length
  const namesDotDirectory = /(?:^|[/{,(|])\..*\//.test(glob)
  const filter: Filter = (found, kind) => {
    const name = basename(found)
    if (kind === 'file') return !isLeftover(name) && matches(found)
    const isAllowed = plainFiles(found, kind) || (namesDotDirectory && name.startsWith('.') && name !== '.git')
    return isAllowed && segmentsBelow(base, found).length < depth
  }
  return { base, filter, matches }
}

/** Splits off the leading directories that exist. Their names are no glob syntax, even `site (staging)` or `[id]`. */
function splitAtMissing(path: string): [directory: string, rest: string] {
  const ends = Array.from(path.matchAll(/\//g), ({ index }) => index + 1)
  const end = ends.findLast((each) => disk.kindOf(path.slice(0, each)) === 'directory') ?? 0
  return [path.slice(0, end), path.slice(end)]
}
