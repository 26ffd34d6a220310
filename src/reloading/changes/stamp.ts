import type { Stats } from 'node:fs'
import { fs } from '../../builtins.js'
import { sha256 } from '../../modules/compiler/hash.js'

/**
 * Stands for one version of a file. Two writes within one tick of the file system's clock leave the same times, so
 * while a file is that fresh its stamp also holds a hash of the content, after a space.
 */
export type Stamp = string

const TICK_MS = 25
/** For file systems that keep whole seconds only, or every other one. */
const COARSE_TICK_MS = 2100
const MAX_HASHED_BYTES = 4 * 1024 * 1024

/** Gives the file's present stamp, and whether it is another version than `known`. */
export function restamp(path: string, stats: Stats, known: Stamp | undefined): { stamp: Stamp; changed: boolean } {
  const times = [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join()
  const fresh = Math.abs(Date.now() - stats.ctimeMs) < (stats.ctimeMs % 1000 === 0 ? COARSE_TICK_MS : TICK_MS)
  if (known === times) return { stamp: known, changed: false }
  const sameTimes = known?.startsWith(`${times} `)
  if (!fresh && !sameTimes) return { stamp: times, changed: true }
  const hashed = `${times} ${hashOf(path, stats)}`
  return { stamp: fresh ? hashed : times, changed: hashed !== known }
}

/** `undefined` for whatever can't be looked at, which is as good as gone. */
export function statOf(path: string, followLinks: boolean): Stats | undefined {
  try {
    return (followLinks ? fs.statSync : fs.lstatSync)(path, { throwIfNoEntry: false })
  } catch {
    return undefined
  }
}

function hashOf(path: string, stats: Stats): string {
  try {
    return stats.isFile() && stats.size <= MAX_HASHED_BYTES ? sha256(fs.readFileSync(path, 'latin1')) : ''
  } catch {
    return ''
  }
}
