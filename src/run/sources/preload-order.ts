// The order in which files with top-level await are evaluated, by `preload` and in a manifest.

import type { FilesByName } from '../../autoload/sources/module-source.js'
import type { ReloadGroup } from '../../autoload/tracking/reload-group.js'
import { reachable, reversed } from '../../base/graph.js'
import { isInNodeModules } from '../../base/paths.js'
import { type Recursion, recurse } from '../../base/recursion.js'
import { awaitingInNode } from '../awaiting-in-node.js'
import { ownerOf } from '../ownership.js'
import { instanceOf, isEvaluated } from '../registry.js'
import { importsIfSound, NO_IMPORTS, type StaticImports } from '../static-imports.js'

/**
 * Lists each file after all that it needs: its imports, and the files whose names it mentions, since no import shows
 * a read of `App.Db`. `isImported` marks a file that an import reaches first, and so runs as part of its importer.
 * `tops` gives, for a file that others import, the outermost importer, through which it should be evaluated.
 */
export function awaitOrder(
  starts: Iterable<string>,
  importsOf: (file: string) => StaticImports,
  named: FilesByName | undefined,
  tops: ReadonlyMap<string, string> = new Map(),
): Array<{ file: string; isImported: boolean }> {
  const order: Array<{ file: string; isImported: boolean }> = []
  const seen = new Set<string>()
  const mentioned = (names: string) => names.split(' ').flatMap((name) => named?.get(name) ?? [])
  const topOf = (file: string) => tops.get(file) ?? file
  function* visit(file: string, isImported: boolean, isSure: boolean): Recursion {
    if (seen.has(file)) return
    seen.add(file)
    const { files, namesAtOnce, namesLater } = importsOf(file)
    for (const next of files) yield visit(next, true, isSure)
    for (const next of mentioned(namesAtOnce)) yield visit(isSure ? next : topOf(next), false, isSure)
    // A function may never be called while the file loads. So what it mentions is not sure to be needed, and is
    // evaluated through its importers, in the order that they give it.
    for (const next of mentioned(namesLater)) yield visit(topOf(next), false, tops.has(next))
    order.push({ file, isImported })
  }
  for (const start of [...tops.values(), ...starts]) recurse(visit(start, false, true))
  return order
}

/** The files to import, one after the other, so that every top-level await that `entries` need has finished. */
export function preloadOrder(
  entries: readonly string[],
  group: ReloadGroup | undefined,
  named?: FilesByName,
): string[] {
  const { waiting, importersOf } = waitingFiles(entries, group)
  const starts = new Set(entries.filter((file) => waiting.has(file)))
  if (starts.size < 2) return [...starts]

  // In a cycle every file has an importer, so a file there is its own top.
  const isTop = (file: string) => starts.has(file) && importersOf(file).length === 0
  const tops = new Map([...starts].map((file) => [file, [...reachable([file], importersOf)].find(isTop) ?? file]))
  const importsOf = (file: string) => (isInNodeModules(file) && !starts.has(file) ? NO_IMPORTS : importsIfSound(file))
  const order = awaitOrder(starts, importsOf, named, tops)
  const first = order.filter(({ file, isImported }) => !isImported && waiting.has(file)).map(({ file }) => file)
  return [...new Set([...first, ...starts])]
}

/** The files whose graph has an unfinished top-level await, and who imports whom among the files that have not run. */
function waitingFiles(entries: readonly string[], group: ReloadGroup | undefined) {
  const isEntry = new Set(entries)
  const awaiting: string[] = []
  const graph = new Map<string, readonly string[]>()
  const files = reachable(entries, (file) => {
    const owner = ownerOf(file, group, isEntry.has(file) ? 'outside' : 'import')
    const module = owner === 'node' ? undefined : instanceOf(file, owner === 'runner' ? undefined : owner)
    if (owner === 'node' ? awaitingInNode(file).length === 0 : module && isEvaluated(module)) return []
    const { files: imports, awaits } = importsIfSound(file)
    if (awaits || owner === 'node') awaiting.push(file)
    if (owner === 'node' && isInNodeModules(file) && !isEntry.has(file)) return []
    graph.set(file, imports)
    return imports
  })
  const importersOf = reversed(files, (file) => graph.get(file) ?? [])
  return { waiting: reachable(awaiting, importersOf), importersOf }
}
