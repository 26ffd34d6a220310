import type { FilesByName } from '../../autoload/sources/module-source.js'
import type { ReloadGroup } from '../../autoload/tracking/reload-group.js'
import { isInNodeModules } from '../../base/paths.js'
import { type Recursion, recurse } from '../../base/recursion.js'
import { awaitingInNode } from '../awaiting-in-node.js'
import { ownerOf } from '../ownership.js'
import { instanceOf, isEvaluated } from '../registry.js'
import { NO_IMPORTS, type StaticImports, staticImportsOf } from '../static-imports.js'

/**
 * The files to import, one after the other, so that all the waiting in `entries` is over. Each is imported as a whole,
 * from the top of its graph, and so its imports run in their own order. But a file that reads another from the
 * namespace shows that by no import, so it comes after the files whose names it mentions.
 */
export function preloadOrder(
  entries: readonly string[],
  group: ReloadGroup | undefined,
  named?: FilesByName,
): string[] {
  const { waiting, importers } = waitingFiles(entries, group)
  const starts = entries.filter((file) => waiting.has(file))
  if (starts.length < 2) return starts

  const wanted = new Set(starts)
  const tops = new Map(starts.map((file) => [file, topOf(file, importers, wanted)]))
  const mentioned = (names: string) => names.split(' ').flatMap((name) => named?.get(name) ?? [])
  const order: string[] = []
  const seen = new Set<string>()
  function* visit(file: string, isStart: boolean, isSure: boolean): Recursion {
    if (seen.has(file) || (isInNodeModules(file) && !wanted.has(file))) return
    seen.add(file)
    const { files, namesAtOnce, namesLater } = importsIfSound(file)
    for (const next of files) yield visit(next, false, isSure)
    // A function may not run before the file has finished, so what it mentions must not be torn from its importers.
    for (const next of mentioned(namesAtOnce)) yield visit(isSure ? next : (tops.get(next) ?? next), true, isSure)
    for (const next of mentioned(namesLater)) yield visit(tops.get(next) ?? next, true, tops.has(next))
    if (isStart && waiting.has(file)) order.push(file)
  }
  for (const top of [...tops.values(), ...starts]) recurse(visit(top, true, true))
  return [...new Set([...order, ...starts])]
}

/** The files whose graph has top-level await that is not over, and who imports whom among those that have not run. */
function waitingFiles(entries: readonly string[], group: ReloadGroup | undefined) {
  const importers = new Map<string, string[]>()
  const waiting = new Set<string>()
  const isEntry = new Set(entries)
  const files = new Set(entries)
  for (const file of files) {
    const owner = ownerOf(file, group, !isEntry.has(file))
    const module = owner === 'node' ? undefined : instanceOf(file, owner === 'runner' ? undefined : owner)
    if (owner === 'node' ? awaitingInNode(file).length === 0 : module && isEvaluated(module)) continue
    const { files: imports, awaits } = importsIfSound(file)
    if (awaits || owner === 'node') waiting.add(file)
    for (const next of owner === 'node' && isInNodeModules(file) && !isEntry.has(file) ? [] : imports) {
      files.add(next)
      const known = importers.get(next)
      if (known) known.push(file)
      else importers.set(next, [file])
    }
  }
  for (const file of waiting) for (const importer of importers.get(file) ?? []) waiting.add(importer)
  return { waiting, importers }
}

/** The nearest of `wanted` that leads to the file and that nothing imports. In a cycle there may be none but itself. */
function topOf(file: string, importers: ReadonlyMap<string, readonly string[]>, wanted: ReadonlySet<string>): string {
  const above = new Set([file])
  for (const candidate of above) {
    const next = importers.get(candidate)
    if (!next && wanted.has(candidate)) return candidate
    for (const importer of next ?? []) above.add(importer)
  }
  return file
}

/** A file that doesn't compile is left for its load to report, so that it stops no other. */
function importsIfSound(file: string): StaticImports {
  try {
    return staticImportsOf(file)
  } catch {
    return NO_IMPORTS
  }
}
