import { dirname } from 'node:path'
import { packageOf } from '../modules/project/package-json.js'
import { staticImportsOf } from '../modules/static-imports.js'
import { disk, type Listed } from '../tree/file-system.js'
import { isInNodeModules } from '../tree/paths.js'

/** The directory of the package that a file belongs to. */
export function homeOf(file: string): string | undefined {
  return packageOf(dirname(file))?.directory
}

/** What a file imports statically. One that can't be compiled is for a load to report. */
export function importsOf(file: string): readonly string[] {
  try {
    return staticImportsOf(file).files
  } catch {
    return []
  }
}

/** The entries, and the files of their own packages that they import at any remove. */
export function importedFrom(entries: Iterable<string>): Set<string> {
  const files = new Set(entries)
  for (const file of files) {
    for (const next of importsOf(file)) {
      if (homeOf(next) === homeOf(file) && isInNodeModules(next) === isInNodeModules(file)) files.add(next)
    }
  }
  return files
}

/** A project may hold directories that are not its user's to read, such as a database's volume. */
export function listIfReadable(directory: string): Listed[] {
  try {
    return disk.list(directory)
  } catch {
    return []
  }
}
