import type { Dirent } from 'node:fs'
import { dirname } from 'node:path'
import { flagsOfNode, fs } from '../builtins.js'
import { codeOf, TypewerkError } from '../errors.js'
import { childPath, isWithin } from '../paths.js'
import { heldFile, heldListing, type Kind, type Listed } from './held.js'
import { oneSpelling } from './spelling.js'

export type { Kind, Listed }

/** All that the walk asks of the disk. */
export interface FileSystem {
  /** In any order. A directory that is gone is empty. */
  list(directory: string): Listed[]
  kindOf(path: string): Kind | undefined
  /** The path by which Node knows it: links are resolved as far as the path exists, unless Node preserves them. */
  realPath(path: string): string
}

/** Under this flag Node knows a module by the path that led to it, and so must we. */
const preservesSymlinks = process.env.NODE_PRESERVE_SYMLINKS === '1' || flagsOfNode().includes('--preserve-symlinks')

export const disk: FileSystem = {
  list(directory) {
    return readDirectory(directory).flatMap((dirent): Listed | [] => {
      const { name } = dirent
      if (dirent.isFile()) return { name, kind: 'file' }
      if (dirent.isDirectory()) return { name, kind: 'directory' }
      if (!dirent.isSymbolicLink()) return []
      const path = childPath(directory, name)
      return { name, kind: disk.kindOf(path) ?? 'file', target: targetOf(path, directory) }
    })
  },

  kindOf(path) {
    try {
      const stats = fs.statSync(path, { throwIfNoEntry: false })
      return stats && (stats.isDirectory() ? 'directory' : 'file')
    } catch {
      return undefined
    }
  },

  realPath: (path) => (preservesSymlinks ? path : resolveLinks(path)),
}

/** The disk as it was at the last reload, for the files that a Reloader holds. See held.ts. */
export const sourceDisk: FileSystem = {
  list(directory) {
    const held = heldListing(directory)
    return held ? [...held.values()] : disk.list(directory)
  },
  kindOf: (path) => (heldFile(path) ? 'file' : heldListing(path) ? 'directory' : disk.kindOf(path)),
  realPath: (path) => heldFile(path)?.realPath ?? disk.realPath(path),
}

function resolveLinks(path: string): string {
  try {
    return oneSpelling(fs.realpathSync(path))
  } catch {
    const parent = dirname(path)
    return parent === path ? path : childPath(resolveLinks(parent), path.slice(childPath(parent, '').length))
  }
}

/** A link to a directory above it is always resolved, so that a walk sees the loop. */
function targetOf(link: string, directory: string): string {
  const target = resolveLinks(link)
  return preservesSymlinks && !isWithin(resolveLinks(directory), target) ? link : target
}

/** A project may hold directories that are not its user's to read, such as a database's volume. */
export function listIfReadable(directory: string): Listed[] {
  try {
    return disk.list(directory)
  } catch {
    return []
  }
}

function readDirectory(directory: string): Dirent[] {
  try {
    return fs.readdirSync(directory, { withFileTypes: true })
  } catch (cause) {
    const code = codeOf(cause)
    if (code === 'ENOENT' || code === 'ENOTDIR') return []
    throw new TypewerkError(
      'TYPEWERK_UNREADABLE',
      `can't read directory ${directory} (${code})\n  Mend its permissions, or leave it out with loader.ignore()`,
      { cause },
    )
  }
}
