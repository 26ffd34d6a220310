// A file may run because another imports it, with no read of its name. `onLoad` is to hear of such a file too.
import { CircularLoadError } from '../../base/errors.js'
import { isInNodeModules } from '../../base/paths.js'
import { barrelExport, expectedExport, exportNames } from '../namespace/expected-export.js'
import type { Box } from '../namespace/model.js'
import { joinCpath } from '../naming/cpath.js'
import { asReader, isLoadingAny } from '../tracking/evaluation.js'
import { put } from '../tracking/transaction.js'
import { barrelNames } from '../tree/barrels.js'
import type { FileEntry } from '../tree/entry.js'
import { covers, locate } from '../tree/locate.js'
import { cnamesOf, cpathOf } from '../tree/names.js'
import { callAll, type NameEvent, throwCollected } from './callbacks.js'
import { scopeOf } from './eager-load.js'
import { loadEagerly } from './load-file.js'
import type { Generation, LoaderNames } from './roles.js'

/** The names and values of a file that has already run. A file that is not managed, or lacks its export, has none. */
export function importedNames(
  { tree, modules, group }: LoaderNames,
  file: string,
  isWanted = (_cpath: string) => true,
): Array<NameEvent & { entry: FileEntry }> {
  try {
    const link = group?.reachedAs.get(file)
    const entry = locate(tree, link ?? file, 'file', !link)
    if (typeof entry === 'string' || entry.kind !== 'file') return []
    const named = (cpath: string, box: Box | undefined) =>
      box ? [{ value: box.value, cpath, path: entry.path, entry }] : []
    const cpath = cpathOf(tree, entry)
    if (entry.isBarrel) {
      // The text may be newer than the code that has run.
      const module = modules.load(file)
      return [...barrelNames(tree, entry, exportNames(module))]
        .filter(([cname]) => isWanted(joinCpath(cpath, cname)))
        .flatMap(([cname, exported]) => named(joinCpath(cpath, cname), barrelExport(module, exported)))
    }
    if (!isWanted(cpath)) return []
    const module = modules.load(file)
    if (tree.givesWholeModule(entry)) return named(cpath, { value: module.exports })
    return named(cpath, expectedExport(module, cnamesOf(tree, entry).at(-1) as string, file))
  } catch {
    // Its name is not valid, which is for a read to report.
    return []
  }
}

/** Follows the imports of a file that has just loaded, and reads each name among them that has an `onLoad` callback. */
export function readImported(core: LoaderNames, { realPath: loaded, isBarrel }: FileEntry): void {
  if (!core.generation) return
  const { followed, unfinished } = core.generation
  const files = new Set([loaded, ...unfinished])
  const imported: string[] = []
  for (const file of files) {
    if (followed.has(file) || (isInNodeModules(file) && !covers(core.tree, file))) continue
    // A file in an import cycle may still be running, so it waits for a later call. A bundle can't tell which files
    // have run, but all have once the outermost read is over.
    if (file !== loaded && !(core.modules.isEvaluated?.(file) ?? !isLoadingAny())) {
      unfinished.add(file)
      continue
    }
    unfinished.delete(file)
    put(followed, file, true)
    // The read of one name has run the code of a barrel's other names too.
    if (file !== loaded || isBarrel) imported.unshift(file)
    for (const next of core.facts.importsOf(file)) files.add(next)
  }
  const reads = imported.map((file) => () => readIfListenedFor(core, { followed, unfinished }, file))
  if (reads.length > 0) asReader(undefined, () => throwCollected(callAll(reads)))
}

function readIfListenedFor(core: LoaderNames, marks: Pick<Generation, 'followed' | 'unfinished'>, file: string): void {
  const [name] = importedNames(core, file, (cpath) => core.onLoad.listensFor(cpath))
  if (!name) return
  try {
    scopeOf(core, name.entry)
  } catch (error) {
    // The file's namespace failed to load. The importer doesn't need that namespace, so it must not fail too. If the
    // namespace is merely still loading, the file is tried again later.
    if (!(error instanceof CircularLoadError)) return
    put(marks.followed, file, undefined)
    marks.unfinished.add(file)
    return
  }
  loadEagerly(core, name.entry)
}
