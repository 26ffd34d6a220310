import { disk } from '../../base/disk/file-system.js'
import { needsCompiler } from '../../base/extensions.js'
import { isInNodeModules } from '../../base/paths.js'
import { isAsyncGraph } from '../../node/bridge-linking.js'
import { declaredFormat } from '../../node/package-json.js'
import { NO_IMPORTS, type StaticImports, staticImportsOf } from '../../run/static-imports.js'

/**
 * The files that a bundler can't wrap in a synchronous function, each with the files in its graph that await. Those
 * are listed too, so that `preload` can name them. A file comes after all that its top level may read.
 */
export function asyncFilesAmong(
  files: readonly string[],
  filesByName: ReadonlyMap<string, readonly string[]>,
): Map<string, string[]> {
  // Links may give one file several paths.
  const spellings = new Map<string, string[]>()
  for (const file of files) {
    const real = disk.realPath(file)
    spellings.set(real, [...(spellings.get(real) ?? []), file])
  }
  const spell = (real: string) => spellings.get(real)?.[0] ?? real
  const graph = new Map<string, StaticImports>()
  const importers = new Map<string, string[]>()
  const reached = new Set(spellings.keys())
  for (const file of reached) {
    const imports = spellings.has(file) ? staticImportsOf(file) : importsOfDependency(file)
    graph.set(file, imports)
    for (const next of imports.files) {
      reached.add(next)
      importers.set(next, [...(importers.get(next) ?? []), file])
    }
  }

  const awaitsOf = new Map<string, string[]>()
  for (const [awaiting, { awaits }] of graph) {
    const dependents = new Set(awaits ? [awaiting] : [])
    for (const file of dependents) {
      for (const importer of importers.get(file) ?? []) dependents.add(importer)
      if (file === awaiting || spellings.has(file)) awaitsOf.set(file, [...(awaitsOf.get(file) ?? []), spell(awaiting)])
    }
  }

  const ordered = new Map<string, string[]>()
  const seen = new Set<string>()
  const visit = (file: string): void => {
    if (seen.has(file)) return
    seen.add(file)
    graph.get(file)?.files.forEach(visit)
    if (spellings.has(file))
      for (const name of staticImportsOf(file).namesAtOnce.split(' '))
        filesByName.get(name)?.map(disk.realPath).forEach(visit)
    const awaits = awaitsOf.get(file)
    if (awaits) for (const path of spellings.get(file) ?? [file]) ordered.set(path, awaits)
  }
  for (const file of awaitsOf.keys()) visit(file)
  return ordered
}

/** Node can tell for a whole package at once, which spares parsing it. */
function importsOfDependency(file: string): StaticImports {
  if (!isInNodeModules(file) || needsCompiler(file)) return staticImportsOf(file)
  return { ...NO_IMPORTS, awaits: declaredFormat(file) === 'module' && isAsyncGraph(file) }
}
