import { groupBy } from '../../base/group-by.js'
import { type Call, inForce, inlineCode } from './calls.js'
import { type Finding, isNaming, withoutCalls } from './finding.js'
import type { CallsByLoader, Round } from './round.js'
import { roundInProcess } from './round-process.js'

export interface Examination extends Pick<Round, 'checked' | 'skipped'> {
  readonly problems: readonly Finding[]
  readonly warnings: readonly Finding[]
  /** For each loader. */
  readonly remedies: ReadonlyArray<Round['loaders'][number] & { readonly calls: readonly Call[] }>
  /** Whether nothing was wrong once the remedies were applied. */
  readonly remediesSuffice: boolean
}

/**
 * One fault hides others: nothing under a directory with a bad name is scanned, and a file that reads a missing name
 * fails with it. So faults are mended by calls, names before code, and the tree is tried again until it passes.
 */
export async function examine(target: string | undefined): Promise<Examination> {
  const made: CallsByLoader = {}
  const first = await roundInProcess(target, made, true)
  // What fails only because another file has been ignored needs a remedy, but is not wrong today.
  const telling = [first]
  let last = first
  while (Object.values(last.next).flat().length > 0) {
    for (const [root, calls] of Object.entries(last.next)) made[root] = [...(made[root] ?? []), ...calls]
    last = await roundInProcess(target, made, false)
    if (!Object.values(made).some((calls) => calls.some(({ hidesFault }) => hidesFault))) telling.push(last)
  }

  const remedies = first.loaders.map((loader) => ({ ...loader, calls: inForce(made[loader.root] ?? []) }))
  const calls = remedies.flatMap(({ calls }) => calls)
  const advised = (fault: Round['faults'][number]): Finding => {
    const isMended = isNaming(fault) && !last.faults.some(({ path }) => path === fault.path)
    const tried = isMended ? calls.filter(({ paths, hidesFault }) => !hidesFault && paths.includes(fault.path)) : []
    const advice = tried.length > 0 ? `, or call ${tried.map(inlineCode).join(' and ')}` : ''
    return { ...fault, message: withoutCalls(fault.message) + advice }
  }
  const faults = firstOfEach(
    telling.flatMap((round) => round.faults),
    ({ path }) => path,
  )
  const causes = new Set(telling.flatMap((round) => round.causes))
  const strays = (telling.at(-1) as Round).strays
    .filter(({ cause }) => !causes.has(cause))
    .map((stray) => ({ ...stray, message: withoutCalls(stray.message) }))
  const loadWarnings = merged(telling.flatMap((round) => round.loadWarnings))

  return {
    problems: [...merged([...faults.map(advised), ...strays]), ...first.importProblems],
    warnings: [...first.warnings, ...loadWarnings],
    remedies,
    remediesSuffice: last.faults.length + last.strays.length + last.importProblems.length === 0,
    checked: first.checked,
    skipped: first.skipped,
  }
}

function firstOfEach<T>(items: readonly T[], keyOf: (item: T) => string): T[] {
  return [...groupBy(items, keyOf).values()].map(([item]) => item)
}

/** One finding for each cause, however many files it brings down. */
function merged(findings: readonly Finding[]): Finding[] {
  const causeOf = ({ kind, files, message }: Finding) => {
    if (kind === 'cycle') return `cycle\0${files.toSorted().join('\0')}`
    return kind === 'top-level-await' ? `await\0${files[0]}` : `${kind}\0${files[0]}\0${message}`
  }
  return [...groupBy(findings, causeOf).values()].map((group) => ({
    kind: group[0].kind,
    message: group[0].message,
    files: [...new Set(group.flatMap(({ files }) => files))],
  }))
}
