import { join } from 'node:path'
import { placeOf } from '../../tree/locate.js'
import { reloadAll } from '../load-names.js'
import { importedFrom } from '../project-files.js'
import type { Target } from '../target.js'
import { type Fault, type Finding, isNaming } from './finding.js'
import { importFindings } from './imports.js'
import { Remedies } from './remedies.js'
import { loadFaults, scanFaults } from './survey.js'

export interface Mended {
  /** The first fault of each entry. */
  readonly faults: readonly Fault[]
  /** All that was thrown on the way, as text. */
  readonly causes: ReadonlySet<string>
  readonly remedies: readonly Remedies[]
  /** Whether the last look found nothing wrong. */
  readonly sound: boolean
}

/**
 * One fault hides others: nothing under a directory with a bad name is scanned, and a file that reads a missing name
 * fails with it. So faults are mended in memory, names before code, and the tree is loaded again until it passes.
 */
export async function mendUntilSound(target: Target, importProblems: readonly Finding[]): Promise<Mended> {
  const remedies = target.cores.map((core) => new Remedies(core))
  const count = () => remedies.reduce((sum, { count }) => sum + count, 0)
  const first = new Map<string, Fault>()
  const causes = new Set<string>()
  // Every file that imports a setup module fails if that does, and ignoring them all would be no remedy.
  const bootFiles = new Set([target.path, ...target.cores.flatMap(({ setupFiles }) => [...setupFiles])])
  const isMendable = ({ kind, files }: Fault) => kind !== 'throws' || !bootFiles.has(files[0] as string)

  for (;;) {
    const before = count()
    const found = await faultsOf(target, before > 0)
    for (const { cause } of found.flat()) causes.add(cause)
    const due = found.flat().some(isNaming) ? found.map((faults) => faults.filter(isNaming)) : found
    // What fails only because another file has been ignored needs a remedy, but is not wrong today.
    if (remedies.every(({ ignoreBroken }) => ignoreBroken.length === 0)) {
      for (const fault of due.flat()) if (!first.has(fault.entry.path)) first.set(fault.entry.path, fault)
    }
    for (const [index, faults] of due.entries()) remedies[index]?.mend(faults.filter(isMendable))
    if (count() > before) continue

    const imports = before > 0 ? importFindings(target).problems : importProblems
    mendStaleImports(imports, remedies)
    if (count() > before) continue
    return { faults: [...first.values()], causes, remedies, sound: due.flat().length + imports.length === 0 }
  }
}

/** By loader. With a bad name anywhere, a load would fail for the wrong reason, so those come alone. */
async function faultsOf(target: Target, reconfigured: boolean): Promise<Fault[][]> {
  const badNames = target.cores.map(scanFaults)
  if (badNames.flat().length > 0) return badNames
  if (reconfigured) {
    // What the last configuration failed with says nothing about this one.
    target.failures.length = 0
    await reloadAll(target)
  }
  return target.cores.map(loadFaults)
}

/** An ignored file is no longer reloaded, so the reloadable files that it imports must go with it. */
function mendStaleImports(problems: readonly Finding[], remedies: readonly Remedies[]): void {
  const imported = problems.flatMap(({ kind, files }) => (kind === 'stale-import' ? files.slice(1) : []))
  const files = [...importedFrom(imported, (file) => remedies.some(({ core }) => core.group?.owns(file)))]
  for (const calls of remedies) {
    const { tree, group } = calls.core
    const places = files.flatMap((file) => (group?.ownsByRoot(file) && placeOf(tree, file)) || [])
    calls.leaveOut(places.map(({ root, segments }) => ({ path: join(root.path, ...segments), root })))
  }
}
