import { dirname, sep } from 'node:path'
import type { FileSystem, Kind, Listed } from '../../base/disk/file-system.js'

/** A file system that holds just these files and directories, and the directories above them. It has no links. */
export function fileList(files: Iterable<string>, directories: Iterable<string>): FileSystem {
  const kinds = new Map<string, Kind>()
  const listings = new Map<string, Listed[]>()
  const add = (path: string, kind: Kind): void => {
    if (kinds.has(path)) return
    kinds.set(path, kind)
    if (kind === 'directory') listings.set(path, [])
    // A built library lists all its files at each start, and `dirname` and `basename` are slow before they are compiled.
    const cut = path.lastIndexOf(sep)
    const parent = listings.has(path.slice(0, cut)) ? path.slice(0, cut) : dirname(path)
    if (parent === path) return
    add(parent, 'directory')
    listings.get(parent)?.push({ name: path.slice(cut + 1), kind })
  }
  for (const directory of directories) add(directory, 'directory')
  for (const file of files) add(file, 'file')
  return {
    list: (directory) => [...(listings.get(directory) ?? [])],
    kindOf: (path) => kinds.get(path),
    realPath: (path) => path,
  }
}
