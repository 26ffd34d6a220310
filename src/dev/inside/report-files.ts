// Writes to the journal which files the program is made of, and which it writes itself.
import { basename, dirname, isAbsolute, join } from 'node:path'
import { fs } from '../../base/builtins.js'
import { disk } from '../../base/disk/file-system.js'
import { observed, type SourceObserver } from '../../base/disk/observer.js'
import { packageNameIn } from '../../base/package-name.js'
import { isInNodeModules } from '../../base/paths.js'
import { commonJsLoader } from '../../node/common-js-loader.js'
import { wrapMethod } from '../../node/wrap.js'
import { type FileCall, fileCallListeners } from './file-calls.js'
import { note, noteOnce } from './journal.js'

const { now } = Date

export const fileReporter: SourceObserver = {
  willRead: (file) => isInNodeModules(file) || noteOnce('read', file),
  willLookAt: (path) => isInNodeModules(path) || noteOnce('looked', path),
  wantsPackage(specifier, importer, file) {
    if (file !== undefined || isInNodeModules(importer) || specifier.startsWith('#')) return
    const name = packageNameIn(specifier)
    for (let directory = dirname(importer); dirname(directory) !== directory; directory = dirname(directory))
      if (disk.kindOf(join(directory, 'package.json')))
        noteOnce('looked', join(directory, 'node_modules', name, 'package.json'))
  },
}

/** For each call that the program makes from now on. */
export function reportFiles(observer: SourceObserver): void {
  observed.by = observer
  fileCallListeners.add(reportCall)
}

/** Node reads the project's CommonJS by itself, and a package may lead it there. */
export function wrapForReports(): void {
  wrapMethod(commonJsLoader.prototype, 'load', (proceed, [file]) => {
    if (isAbsolute(file)) observed.by?.willRead(file)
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
