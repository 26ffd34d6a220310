// One look at the tree, with the calls that have been chosen so far. It takes a process of its own.

import type { LoaderLayout } from '../../autoload/loader/roles.js'
import { matchesLineage } from '../../autoload/tree/locate.js'
import { allNamesOf } from '../../generate/name-tree.js'
import { loadTarget, type Target } from '../target/target.js'
import { describe } from '../terminal.js'
import { apply, type Call } from './calls.js'
import { hiddenFiles, loadFaults, scanFaults } from './faults.js'
import { type Fault, type Finding, isNaming, loadFinding } from './finding.js'
import { importFindings } from './imports.js'
import { remediesFor } from './remedies.js'
import { warningsFor } from './warnings.js'

/** By the first root of each loader. */
export type CallsByLoader = Record<string, readonly Call[]>

export interface Round {
  readonly loaders: ReadonlyArray<{ readonly root: string; readonly tag: string }>
  /** Each with the path of the entry that it keeps from giving its name. */
  readonly faults: ReadonlyArray<Finding & { readonly path: string }>
  /** All that was thrown, as text. */
  readonly causes: readonly string[]
  /** What the target or a timer threw. */
  readonly strays: ReadonlyArray<Finding & { readonly cause: string }>
  readonly importProblems: readonly Finding[]
  /** What the configuration and the files' text show. */
  readonly warnings: readonly Finding[]
  /** What only a load shows. */
  readonly loadWarnings: readonly Finding[]
  readonly checked: number
  /** The files that `doNotEagerLoad` keeps from being evaluated. */
  readonly skipped: number
  /** What to try next, on top of the calls that this round was given. */
  readonly next: CallsByLoader
}

export async function runRound(given: string | undefined, made: CallsByLoader): Promise<Round> {
  const target = await loadTarget(given, {
    evaluate: true,
    beforeSetup(core) {
      if (core.group) core.group.keepsFailures = true
      for (const call of made[rootOf(core)] ?? []) apply(core.tree, call)
    },
  })
  const { cores, failures } = target
  const imports = importFindings(target)
  const loaders = cores.map((core) => ({ core, names: allNamesOf(core, () => {}) }))
  const areLazy = loaders.flatMap(({ core, names }) =>
    names.flatMap(({ file }) => (file ? matchesLineage(core.tree.notEager, file) : [])),
  )

  // With a bad name anywhere, a load would fail for the wrong reason. So would code that reads a name that fails.
  const badNames = cores.map(scanFaults)
  const found = badNames.flat().length > 0 ? badNames : cores.map(loadFaults)
  const due = found.flat().some(isNaming) ? found.map((faults) => faults.filter(isNaming)) : found
  // Lets what the files have scheduled for right away fail now.
  await new Promise((resolve) => setTimeout(resolve))

  const plain = ({ kind, files, message }: Fault) => ({ kind, files, message })
  const isNotRun = ({ kind }: Fault) => kind === 'not-run'
  return {
    loaders: cores.map((core) => ({ root: rootOf(core), tag: core.tag })),
    faults: due.flat().flatMap((fault) => (isNotRun(fault) ? [] : { ...plain(fault), path: fault.entry.path })),
    causes: found.flat().map(({ cause }) => cause),
    strays: failures.map((error) => ({ ...strayFinding(error, target), cause: describe(error) })),
    importProblems: imports.problems,
    warnings: [...loaders.flatMap(({ core, names }) => warningsFor(core, names)), ...imports.warnings],
    loadWarnings: [...found.flat().filter(isNotRun).map(plain), ...cores.flatMap(hiddenFiles)],
    checked: areLazy.filter((isLazy) => !isLazy).length,
    skipped: areLazy.filter((isLazy) => isLazy).length,
    next: Object.fromEntries(
      cores.map((core, index) => {
        const faults = due[index]?.filter((fault) => isMendable(fault, target)) ?? []
        return [rootOf(core), remediesFor(core.tree, faults, made[rootOf(core)] ?? [])]
      }),
    ),
  }
}

function rootOf({ tree }: LoaderLayout): string {
  return [...tree.roots.keys()][0] ?? ''
}

function isMendable({ kind, files, startsProgram }: Fault, { kind: given, path, cores }: Target): boolean {
  // A loader that is in use may well mean to load such a file.
  if (kind === 'not-run') return given === 'directory' && startsProgram === true
  // Every file that imports a setup module fails if that does, and ignoring them all would be no remedy.
  return (
    kind !== 'throws' || ![path, ...cores.flatMap(({ setupFiles }) => [...setupFiles])].includes(files[0] as string)
  )
}

/** The target only stands in for a place that is not known. */
function strayFinding(error: unknown, { path }: Target): Finding {
  const finding = loadFinding(error, path)
  return finding.kind === 'throws' ? { ...finding, files: finding.files.slice(0, 1) } : finding
}
