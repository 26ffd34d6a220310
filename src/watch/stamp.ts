import type { Stats } from 'node:fs'
import { fs } from '../base/builtins.js'
import { sha256 } from '../base/hash.js'

/** Stands for one version of a file. */
export interface Stamp extends Pick<Stats, 'ino' | 'size' | 'mtimeMs' | 'ctimeMs'> {
  /** Two writes within one tick of the file system's clock leave the same times, so a file that fresh is hashed. */
  hash: string | undefined
}

const TICK_MS = 25
/** For file systems that keep whole seconds only, or every other one. */
const COARSE_TICK_MS = 2100
const MAX_HASHED_BYTES = 4 * 1024 * 1024

/** Gives `known` itself if the file is still that version, and else a new stamp. */
export function restamp(path: string, stats: Stats, known: Stamp | undefined): Stamp {
  const { ino, size, mtimeMs, ctimeMs } = stats
  const same = known?.ino === ino && known.size === size && known.mtimeMs === mtimeMs && known.ctimeMs === ctimeMs
  if (same && known.hash === undefined) return known
  const fresh = Math.abs(Date.now() - ctimeMs) < (ctimeMs % 1000 === 0 ? COARSE_TICK_MS : TICK_MS)
  const hash = fresh || same ? hashOf(path, stats) : undefined
  const stamp = same && known.hash === hash ? known : { ino, size, mtimeMs, ctimeMs, hash }
  if (!fresh) stamp.hash = undefined
  return stamp
}

/** `undefined` for whatever can't be looked at, which is as good as gone. */
export function statOf(path: string, followLinks: boolean): Stats | undefined {
  try {
    return (followLinks ? fs.statSync : fs.lstatSync)(path, { throwIfNoEntry: false })
  } catch {
    return undefined
  }
}

/** Differs once the path leads to another file or directory. */
export function identityOf(path: string): string {
  const stats = statOf(path, true)
  return `${stats?.dev} ${stats?.ino}`
}

function hashOf(path: string, stats: Stats): string {
  try {
    return stats.isFile() && stats.size <= MAX_HASHED_BYTES ? sha256(fs.readFileSync(path, 'latin1')) : ''
  } catch {
    return ''
  }
}
