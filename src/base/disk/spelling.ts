import { sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { fs } from '../builtins.js'

const IGNORES_CASE = process.platform === 'win32' || process.platform === 'darwin'

/**
 * Where case is ignored, `C:\App` and `c:\app` are one directory, but Node makes an instance for each spelling. So we
 * must use Node's. The segments that a path shares with Typewerk's own are spelled as there, and the rest as on disk.
 */
export function oneSpelling(realPath: string): string {
  if (!IGNORES_CASE) return realPath
  const onDisk = fs.realpathSync.native(realPath)
  // That call also resolves substituted drives and short names, which Node doesn't. Then its answer is of no use.
  const segments = (onDisk.toLowerCase() === realPath.toLowerCase() ? onDisk : realPath).split(sep)
  const own = (import.meta.url?.startsWith('file:') ? fileURLToPath(import.meta.url) : (import.meta.url ?? '')).split(
    sep,
  )
  const shared = segments.findIndex((segment, index) => segment.toLowerCase() !== own[index]?.toLowerCase())
  return segments.map((segment, index) => (shared === -1 || index < shared ? own[index] : segment)).join(sep)
}
