import { sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { fs } from '../builtins.js'

const IGNORES_CASE = process.platform === 'win32' || process.platform === 'darwin'

/**
 * Where case is ignored, one file has many real paths, and Node makes an instance for each. This picks the one that
 * Node is going by: as far as it can, the way in which it has reached Typewerk, and from there on that of the disk.
 */
export function oneSpelling(realPath: string): string {
  if (!IGNORES_CASE) return realPath
  const onDisk = fs.realpathSync.native(realPath)
  // Unlike Node, it also resolves substituted drives and short names.
  const segments = (onDisk.toLowerCase() === realPath.toLowerCase() ? onDisk : realPath).split(sep)
  const own = (import.meta.url?.startsWith('file:') ? fileURLToPath(import.meta.url) : (import.meta.url ?? '')).split(
    sep,
  )
  const shared = segments.findIndex((segment, index) => segment.toLowerCase() !== own[index]?.toLowerCase())
  return segments.map((segment, index) => (shared === -1 || index < shared ? own[index] : segment)).join(sep)
}
