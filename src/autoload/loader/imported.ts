// A file may run because another imports it, with no read of its name.
import { CircularLoadError } from '../../base/errors.js'
import { isInNodeModules } from '../../base/paths.js'
import { expectedExport } from '../namespace/expected-export.js'
import { asReader, isLoadingAny } from '../tracking/evaluation.js'
import { put } from '../tracking/transaction.js'
import type { Entry } from '../tree/entry.js'
import { covers, locate, matchesLineage } from '../tree/locate.js'
import { cnamesOf, cpathOf } from '../tree/names.js'
import { callAll, type NameEvent, throwCollected } from './callbacks.js'
import { scopeOf } from './eager-load.js'
import { loadEagerly } from './load-file.js'
import type { Generation, LoaderNames } from './roles.js'

/** What the name of a file that has run would give, if it has a name and the export for it. */
export function importedName(
  { tree, modules, group }: LoaderNames,
  file: string,
  isWanted = (_cpath: string) => true,
): (NameEvent & { entry: Entry }) | undefined {
  try {
    const link = group?.reachedAs.get(file)
    const entry = locate(tree, link ?? file, 'file', !link)
    if (typeof entry === 'string') return undefined
    const cpath = cpathOf(tree, entry)
    if (!isWanted(cpath)) return undefined
    const module = modules.load(file)
    const found = matchesLineage(tree.wholeModules, entry)
      ? { value: module.exports }
      : expectedExport(module, cnamesOf(tree, entry).at(-1) as string, file)
    return found && { ...found, cpath, path: entry.path, entry }
  } catch {
    // Its name is not valid, which is for a read to report.
    return undefined
  }
}

/** Reads the names of what a loaded file has imported, where `onLoad` waits for them, as an eager load would have. */
export function readImported(core: LoaderNames, loaded: string): void {
  if (!core.generation) return
  const { followed, unfinished } = core.generation
  const files = new Set([loaded, ...unfinished])
  const imported: string[] = []
  for (const file of files) {
    if (followed.has(file) || (isInNodeModules(file) && !covers(core.tree, file))) continue
    // A file in a cycle may be halfway. Where nothing shows that, it has ended by the end of the outermost read.
    if (file !== loaded && !(core.modules.isEvaluated?.(file) ?? !isLoadingAny())) {
      unfinished.add(file)
      continue
    }
    unfinished.delete(file)
    put(followed, file, true)
    if (file !== loaded) imported.unshift(file)
    for (const next of core.facts.importsOf(file)) files.add(next)
  }
  const reads = imported.map((file) => () => readIfAwaited(core, { followed, unfinished }, file))
  if (reads.length > 0) asReader(undefined, () => throwCollected(callAll(reads)))
}

function readIfAwaited(core: LoaderNames, marks: Pick<Generation, 'followed' | 'unfinished'>, file: string): void {
  const name = importedName(core, file, (cpath) => core.onLoad.waitsFor(cpath))
  if (!name) return
  try {
    scopeOf(core, name.entry)
  } catch (error) {
    // The importer needs no namespace, so it doesn't fail with one. One that is only loading is tried again.
    if (!(error instanceof CircularLoadError)) return
    put(marks.followed, file, undefined)
    marks.unfinished.add(file)
    return
  }
  loadEagerly(core, name.entry)
}
