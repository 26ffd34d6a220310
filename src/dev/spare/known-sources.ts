import { basename, dirname } from 'node:path'
import { fs } from '../../base/builtins.js'
import { disk } from '../../base/disk/file-system.js'
import type { HeldCopy, HeldFile } from '../../base/disk/held.js'
import { untilReload } from '../../base/disk/until-reload.js'
import { childPath } from '../../base/paths.js'
import { restamp, type Stamp } from '../../watch/stamp.js'

// Taken before it is wrapped, so that these calls don't count as a package's.
const { lstatSync } = fs
const realDirectory = untilReload(disk.realPath)

interface Known extends HeldFile {
  readonly stamp: Stamp
}

/**
 * The bytes of the files that the last run loaded. While the runner gets the same object for a file, it uses the script
 * that the spare has compiled, and neither reads nor hashes the text. Each answer is checked by a `stat`, so it is what
 * a read would give.
 */
export class KnownSources implements HeldCopy {
  readonly #files = new Map<string, Known>()

  constructor(files: readonly string[]) {
    for (const path of files) {
      const stamp = stampOf(path)
      const bytes = stamp && bytesOf(path)
      const realPath = childPath(realDirectory(dirname(path)), basename(path))
      if (stamp && bytes) this.#files.set(path, { realPath, stamp, bytes })
    }
  }

  isInForce(): boolean {
    return true
  }

  /** A file that has changed is left to the disk from then on. */
  file(path: string): HeldFile | undefined {
    const known = this.#files.get(path)
    if (known && stampOf(path, known.stamp) === known.stamp) return known
    this.letGo(path)
    return undefined
  }

  listing(): undefined {}

  letGo(path: string): void {
    this.#files.delete(path)
  }
}

function stampOf(path: string, known?: Stamp): Stamp | undefined {
  try {
    const stats = lstatSync(path)
    return stats.isFile() ? restamp(path, stats, known) : undefined
  } catch {
    return undefined
  }
}

/** If there are none, the ordinary read will say what is wrong. */
function bytesOf(path: string): Buffer | undefined {
  try {
    return fs.readFileSync(path)
  } catch {
    return undefined
  }
}
