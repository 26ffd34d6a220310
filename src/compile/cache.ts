import { dirname, join, resolve } from 'node:path'
import { fs } from '../base/builtins.js'
import { borrowBytes } from '../base/disk/borrow-bytes.js'
import { sha256 } from '../base/hash.js'
import { childPath } from '../base/paths.js'
import type { Compiled } from './compiled.js'

// A test may stub `fs` and then require a file. The cache must neither call its stubs nor believe them.
const { lstatSync, mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } = fs

/** A hash of this directory's source and of the ranges of its dependencies. The build fills it in. */
declare const COMPILER_FINGERPRINT: string

/** The cache has 16 shards: subdirectories named by the first character of a key. Each is kept to this size. */
const SHARD_BYTES = 8 * 1024 * 1024
/** A shard may grow to this size for entries that have been used lately, so that a large project finds all its files. */
const BUSY_SHARD_BYTES = 64 * 1024 * 1024
const LATELY_MS = 7 * 24 * 60 * 60 * 1000
/** A trim looks at a whole shard. Were it repeated all through a first boot, that would take quadratic time. */
const TRIM_EVERY_MS = 60_000
const LARGE_ENTRY = 128 * 1024
const CHECKSUM_BYTES = 64

export interface CacheEntry extends Compiled {
  /** V8's bytecode for the top level. From `readCache` it lies in a shared buffer, which the next read overwrites. */
  readonly bytecode?: Buffer
}

export function cacheKey(file: string, text: string, settings: string): string {
  return sha256(`${COMPILER_FINGERPRINT}\0${process.version}\0${file}\0${settings}\0${text}`)
}

/** An entry is a checksum, a line of JSON, the code and the bytecode. A missing or damaged one is a miss. */
export function readCache(key: string): CacheEntry | undefined {
  const path = entryPath(key)
  if (path === undefined) return undefined
  try {
    const stored = borrowBytes(path) as Buffer
    if (stored.toString('latin1', 0, CHECKSUM_BYTES) !== sha256(stored.subarray(CHECKSUM_BYTES))) return undefined
    const codeStart = stored.indexOf(0x0a, CHECKSUM_BYTES) + 1
    const facts = JSON.parse(stored.toString('utf8', CHECKSUM_BYTES, codeStart))
    if (facts.key !== key) return undefined
    const codeEnd = codeStart + facts.codeBytes
    facts.code = stored.toString('utf8', codeStart, codeEnd)
    facts.bytecode = codeEnd < stored.length ? stored.subarray(codeEnd) : undefined
    return facts
  } catch {
    return undefined
  }
}

/** The shards that are known to exist. */
const shards = new Set<string>()

/** The cache only saves time, so a failure to write is no error. */
export function writeCache(key: string, { code, bytecode, ...facts }: CacheEntry): void {
  const path = entryPath(key)
  if (path === undefined) return
  const text = Buffer.from(`${JSON.stringify({ ...facts, key, codeBytes: Buffer.byteLength(code) })}\n${code}`)
  const content = bytecode ? Buffer.concat([text, bytecode]) : text
  // Renamed into place, so that another process never reads half an entry.
  const draft = `${path}.${process.pid}-${Math.random().toString(36).slice(2)}`
  try {
    if (!shards.has(dirname(path))) mkdirSync(dirname(path), { recursive: true, mode: 0o700 })
    shards.add(dirname(path))
    writeFileSync(draft, Buffer.concat([Buffer.from(sha256(content)), content]), { mode: 0o600, flag: 'wx' })
    renameSync(draft, path)
    // One key in 64 ends like this. So we trim now and then, and processes need not share a counter.
    if (/[048c]0$/.test(key) || content.length > LARGE_ENTRY) trim(dirname(path))
  } catch {
    // Someone may have deleted the shard, so the next write makes it again. A later trim removes the draft.
    shards.delete(dirname(path))
  }
}

/** By shard, when this process last trimmed it. */
const trimmedAt = new Map<string, number>()

/** Deletes the entries that were used longest ago, if the shard has grown too large. */
function trim(shard: string): void {
  const now = Date.now()
  if (Math.abs(now - (trimmedAt.get(shard) ?? 0)) < TRIM_EVERY_MS) return
  trimmedAt.set(shard, now)
  const entries = readdirSync(shard).flatMap((name) => {
    const path = childPath(shard, name)
    const stats = statSync(path, { throwIfNoEntry: false })
    // Most file systems note a read about once a day. On the others an entry counts as used when it was written.
    return stats ? [{ path, size: stats.size, usedAt: Math.max(stats.atimeMs, stats.mtimeMs) }] : []
  })
  let total = 0
  for (const { path, size, usedAt } of entries.sort((a, b) => b.usedAt - a.usedAt)) {
    total += size
    if (total > (now - usedAt < LATELY_MS ? BUSY_SHARD_BYTES : SHARD_BYTES)) rmSync(path, { force: true })
  }
}

let opened: string | null | undefined

/** There is none if the cache is off, or can't be used safely. */
export function cacheDirectory(): string | undefined {
  if (opened === undefined) opened = openDirectory()
  return opened ?? undefined
}

function entryPath(key: string): string | undefined {
  const directory = cacheDirectory()
  return directory && childPath(childPath(directory, key.charAt(0)), key)
}

/** What is in the cache gets executed, so it is used only if nobody else can write to it. */
function openDirectory(): string | null {
  const uid = process.getuid?.()
  const chosen = process.env.TYPEWERK_CACHE_DIR
  if (chosen === 'off') return null
  const path = join(resolve(chosen || process.getBuiltinModule('node:os').tmpdir()), `typewerk-cache-${uid ?? 'user'}`)
  try {
    mkdirSync(path, { recursive: true, mode: 0o700 })
    const stats = lstatSync(path)
    return stats.isDirectory() && (uid === undefined || (stats.uid === uid && (stats.mode & 0o077) === 0)) ? path : null
  } catch {
    return null
  }
}
