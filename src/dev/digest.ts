// The program notes a digest of each file that it reads or writes, and the supervisor compares that with the disk.
import type { Stats } from 'node:fs'
import { fs } from '../base/builtins.js'
import { sha256 } from '../base/hash.js'

/** Stands for what a file holds. It is `false` if there is no file, and `true` if it only matters that there is one. */
export type Digest = string | boolean

/** A file as it was at one moment. */
export interface FileState {
  readonly digest: string | false
  /** The digest that it would have if it were too large to hash. */
  readonly stamp: string | false
  readonly size: number
  readonly ctimeMs: number | undefined
}

/** A larger file is known by its size and its time. */
export const MAX_HASHED_BYTES = 1024 * 1024
/** The times of files may lag this far behind `Date.now()`. */
export const CLOCK_LAG_MS = 10
const MISSING: FileState = { digest: false, stamp: false, size: 0, ctimeMs: undefined }

// Taken before they are wrapped, so that these calls don't count as the program's.
const { statSync, openSync, readFileSync, closeSync } = fs

export function stateOf(path: string, maxHashedBytes = MAX_HASHED_BYTES): FileState {
  const stats = statsOf(path)
  if (!stats?.isFile()) return MISSING
  const { ino, size, mtimeMs, ctimeMs } = stats
  const stamp = `${ino} ${size} ${mtimeMs}`
  return { digest: (size <= maxHashedBytes && hashOf(path)) || stamp, stamp, size, ctimeMs }
}

/** Without `bytes` it reads the file. */
export function digestOf(path: string, bytes?: Buffer): string | false {
  return bytes && bytes.length <= MAX_HASHED_BYTES ? sha256(bytes) : stateOf(path).digest
}

export function matches(state: FileState, digest: Digest): boolean {
  return digest === true ? state.digest !== false : digest === state.digest || digest === state.stamp
}

function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false })
  } catch {
    return undefined
  }
}

function hashOf(path: string): string | undefined {
  let descriptor: number | undefined
  try {
    descriptor = openSync(path, 'r')
    return sha256(readFileSync(descriptor))
  } catch {
    return undefined
  } finally {
    if (descriptor !== undefined) closeSync(descriptor)
  }
}
