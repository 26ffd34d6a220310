import type { Dirent } from 'node:fs'
import { dirname } from 'node:path'
import { fs } from '../builtins.js'
import { codeOf, TypewerkError } from '../errors.js'
import { childPath } from './paths.js'

export type Kind = 'file' | 'directory'

export interface Listed {
  readonly name: string
  /** For a link, the kind of its target. A dangling link counts as a file. */
  readonly kind: Kind
  /** Where a link leads, in the end. */
  readonly target?: string
}

/** All that the walk asks of the disk. */
export interface FileSystem {
  /** In any order. A directory that is gone is empty. */
  list(directory: string): Listed[]
  kindOf(path: string): Kind | undefined
  /** Resolves links as far as the path exists. */
  realPath(path: string): string
}

export const disk: FileSystem = {
  list(directory) {
    return readDirectory(directory).flatMap((dirent): Listed | [] => {
      const { name } = dirent
      if (dirent.isFile()) return { name, kind: 'file' }
      if (dirent.isDirectory()) return { name, kind: 'directory' }
      if (!dirent.isSymbolicLink()) return []
      const path = childPath(directory, name)
      return { name, kind: disk.kindOf(path) ?? 'file', target: disk.realPath(path) }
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

  realPath(path) {
    try {
      return fs.realpathSync(path)
    } catch {
      const parent = dirname(path)
      return parent === path ? path : childPath(disk.realPath(parent), path.slice(childPath(parent, '').length))
    }
  },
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
