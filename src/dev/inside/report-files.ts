// Writes to the journal which files the program is made of, and which it writes itself.
import { basename, dirname, isAbsolute, join } from 'node:path'
import { fs } from '../../base/builtins.js'
import { disk } from '../../base/disk/file-system.js'
import { sourceEvents } from '../../base/disk/source-events.js'
import { packageNameIn } from '../../base/package-name.js'
import { ancestorsOf, isInNodeModules } from '../../base/paths.js'
import { patch } from '../../node/patches.js'
import { note, noteOnce } from './activity-log.js'
import { type FileCall, fileCallListeners } from './file-calls.js'

const { now } = Date

/** For each call that the program makes from now on. */
export function reportFiles(): void {
  sourceEvents.willRead.add((file) => isInNodeModules(file) || noteOnce('read', file))
  sourceEvents.willLookAt.add((path) => isInNodeModules(path) || noteOnce('looked', path))
  sourceEvents.wantsPackage.add(reportMissingPackage)
  fileCallListeners.add(reportCall)
}

/** An install will mend the failure, so the places where the package may appear are watched. */
function reportMissingPackage(specifier: string, importer: string, file: string | undefined): void {
  if (file !== undefined || isInNodeModules(importer) || specifier.startsWith('#')) return
  const name = packageNameIn(specifier)
  for (const directory of ancestorsOf(dirname(importer)))
    if (disk.kindOf(join(directory, 'package.json')))
      noteOnce('looked', join(directory, 'node_modules', name, 'package.json'))
}

/** Node reads the project's CommonJS by itself, and a package may lead it there. */
export function wrapForReports(): void {
  patch('requiredFiles', (proceed, [file]) => {
    if (isAbsolute(file)) sourceEvents.willRead.tell(file)
    return proceed()
  })
}

function reportCall({ kind, target }: FileCall): (() => void) | undefined {
  if (kind === 'read' && (target === 0 || target === '/dev/stdin')) note(['stdin'])
  if (typeof target === 'number' || kind === 'look' || isInNodeModules(`${target}/`)) return undefined
  if (kind === 'read') noteOnce(basename(target).startsWith('.env') ? 'looked' : 'data', target)
  else if (kind === 'list' || kind === 'list deep')
    noteOnce(kind === 'list' ? 'listed' : 'listed deep', disk.realPath(target))
  else {
    const path = disk.realPath(target)
    note(['writing', path, now()])
    // There is no telling when a file that stays open is written to, so it is the program's for good.
    if (kind === 'write') return () => note(['wrote', path, now(), ctimeOf(path)])
  }
  return undefined
}

function ctimeOf(path: string): number | null {
  try {
    return fs.statSync(path).ctimeMs
  } catch {
    return null
  }
}
