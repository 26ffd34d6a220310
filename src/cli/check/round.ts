// A round loads every name once, with the calls that earlier rounds have chosen. Each round is a child process, because
// a file may fail just for being run twice in one process, as a model that registers itself does.

import { Socket } from 'node:net'
import { text } from 'node:stream/consumers'
import type { LoaderLayout } from '../../autoload/loader/roles.js'
import { matchesLineage } from '../../autoload/tree/locate.js'
import { allNamesOf } from '../../generate/name-tree.js'
import { loadTarget, type Target } from '../target/target.js'
import { describe } from '../terminal.js'
import { findUses } from '../uses/uses.js'
import { apply, type Call } from './calls.js'
import { hiddenFiles, loadFaults, scanFaults } from './faults.js'
import { type Fault, type Finding, isNaming, loadFinding } from './finding.js'
import { importFindings } from './imports.js'
import { remediesFor } from './remedies.js'
import { type UnknownName, unknownNames } from './unknown-names.js'
import { type Unused, unusedNames } from './unused.js'
import { warningsFor } from './warnings.js'

/** The variable that tells `typewerk check` that it is a round. */
export const ROUND_VARIABLE = 'TYPEWERK_CHECK_ROUND'
/** A round reports on a descriptor of its own, since the application may write to the usual two. */
export const REPORT_DESCRIPTOR = 3

/** The key is the path of a loader's first root. */
export type CallsByLoader = Record<string, readonly Call[]>

export interface Order {
  readonly made: CallsByLoader
  readonly wantsUnused: boolean
}

export interface Round {
  readonly loaders: ReadonlyArray<{ readonly root: string; readonly tag: string }>
  /** Each with the path of the entry that it keeps from giving its name. */
  readonly faults: ReadonlyArray<Finding & { readonly path: string }>
  /** All that the managed files threw, as text. */
  readonly causes: readonly string[]
  /** What was thrown outside the load of a name: by the target, or later by a timer. */
  readonly uncaught: ReadonlyArray<Finding & { readonly cause: string }>
  readonly importProblems: readonly Finding[]
  readonly unknownNames: readonly UnknownName[]
  readonly unused: Unused | undefined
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

/** Takes its order from standard input, runs the round, and reports. */
export async function answerRound(given: string | undefined): Promise<void> {
  // The application may start `typewerk check` itself.
  delete process.env[ROUND_VARIABLE]
  const report = JSON.stringify(await runRound(given, JSON.parse(await text(process.stdin))))
  await new Promise<void>((resolve) => new Socket({ fd: REPORT_DESCRIPTOR, readable: false }).end(report, resolve))
}

async function runRound(given: string | undefined, { made, wantsUnused }: Order): Promise<Round> {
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
  const areLazy = loaders.flatMap(({ core, names }) => {
    // A file under `asBarrel` has several names.
    const files = new Set(names.flatMap(({ file }) => file ?? []))
    return [...files].map((file) => matchesLineage(core.tree.notEager, file))
  })

  // Names are mended before code, since a file that reads a faulty name fails through no fault of its own.
  const badNames = cores.map(scanFaults)
  const found = badNames.flat().length > 0 ? badNames : cores.map(loadFaults)
  const due = found.flat().some(isNaming) ? found.map((faults) => faults.filter(isNaming)) : found
  // Lets what the files have scheduled for right away fail now.
  await new Promise((resolve) => setTimeout(resolve))

  // Without a setup module, no code can have the namespace.
  const uses = target.kind === 'file' ? findUses(target) : undefined
  const unknown = uses ? unknownNames(uses) : []
  // To ignore a file is no remedy for a typo in it.
  const isTypo = (fault: Fault) =>
    fault.kind === 'unknown-name' ||
    (fault.kind === 'throws' && unknown.some(({ files }) => files[0] === fault.files[0]))

  const plain = ({ kind, files, message, line, cname }: Fault) => ({ kind, files, message, line, cname })
  const isNotRun = ({ kind }: Fault) => kind === 'not-run'
  return {
    loaders: cores.map((core) => ({ root: rootOf(core), tag: core.tag })),
    faults: due.flat().flatMap((fault) => (isNotRun(fault) ? [] : { ...plain(fault), path: fault.entry.path })),
    causes: found.flat().map(({ cause }) => cause),
    uncaught: failures.map((error) => uncaughtFinding(error, target)),
    importProblems: imports.problems,
    unknownNames: unknown,
    unused: uses && wantsUnused ? unusedNames(uses) : undefined,
    warnings: [...loaders.flatMap(({ core, names }) => warningsFor(core, names)), ...imports.warnings],
    loadWarnings: [...found.flat().filter(isNotRun).map(plain), ...cores.flatMap(hiddenFiles)],
    checked: areLazy.filter((isLazy) => !isLazy).length,
    skipped: areLazy.filter((isLazy) => isLazy).length,
    next: Object.fromEntries(
      cores.map((core, index) => {
        const faults = due[index]?.filter((fault) => isMendable(fault, target) && !isTypo(fault)) ?? []
        return [rootOf(core), remediesFor(core.tree, faults, made[rootOf(core)] ?? [])]
      }),
    ),
  }
}

function rootOf({ tree }: LoaderLayout): string {
  return [...tree.roots.keys()][0] ?? ''
}

function isMendable({ kind, files, startsProgram }: Fault, { kind: given, path, cores }: Target): boolean {
  // A setup module may load a program on purpose. Only for a bare directory is it safe to advise against that.
  if (kind === 'not-run') return given === 'directory' && startsProgram === true
  // Every file that imports a setup module fails if that does, and ignoring them all would be no remedy.
  const [culprit = ''] = files
  return kind !== 'throws' || (culprit !== path && !cores.some(({ setupFiles }) => setupFiles.has(culprit)))
}

/** The target is named as the file at fault only if the error shows no other. */
function uncaughtFinding(error: unknown, { path }: Target): Round['uncaught'][number] {
  const finding = { ...loadFinding(error, path), cause: describe(error) }
  return finding.kind === 'throws' ? { ...finding, files: finding.files.slice(0, 1) } : finding
}
