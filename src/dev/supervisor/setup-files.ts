// The files that shape every run, whether or not the program's own code reads them.
import { basename, join } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { ancestorsOf } from '../../base/paths.js'
import { YARN_TABLE } from '../../node/plug-n-play.js'
import { INSTALL_MARKS } from '../../reload/changes/installs.js'
import { isLeftover } from '../../watch/file-list.js'

export function isSetupFile(path: string): boolean {
  const name = basename(path)
  if (name.startsWith('.env')) return !isLeftover(name) && !/\.(?:example|sample|template)$/.test(name)
  return name === 'package.json' || name === 'tsconfig.json' || name === YARN_TABLE
}

/** The files that a package manager writes at the end of an install, in each place where the project has packages. */
export function installMarks(projectDirs: readonly string[]): string[] {
  const directories = [...new Set(projectDirs.flatMap((directory) => [...ancestorsOf(directory)]))]
  const tables = directories.map((directory) => join(directory, YARN_TABLE)).filter((path) => disk.kindOf(path))
  return directories
    .filter((directory) => projectDirs.includes(directory) || disk.kindOf(join(directory, 'node_modules')))
    .flatMap((directory) => INSTALL_MARKS.map((name) => join(directory, 'node_modules', name)))
    .concat(tables)
}
