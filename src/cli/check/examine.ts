import { groupBy } from '../../codegen/group-by.js'
import { filesOf, flatten, nameTreesOf } from '../../codegen/name-tree.js'
import { matchesLineage } from '../../tree/locate.js'
import type { Target } from '../target.js'
import { describe } from '../terminal.js'
import { type Finding, loadFinding } from './finding.js'
import { importFindings } from './imports.js'
import { mendUntilSound } from './mend.js'
import type { Remedies } from './remedies.js'
import { warningsFor } from './warnings.js'

export interface Examination {
  readonly problems: readonly Finding[]
  readonly warnings: readonly Finding[]
  readonly remedies: readonly Remedies[]
  /** Whether nothing was wrong once the remedies were applied. */
  readonly remediesSuffice: boolean
  readonly checked: number
  /** The files that `doNotEagerLoad` keeps from being evaluated. */
  readonly skipped: number
}

export async function examine(target: Target): Promise<Examination> {
  // These come first, because mending changes the loaders.
  const imports = importFindings(target)
  const loaders = target.cores.map((core) => ({
    core,
    names: nameTreesOf(core, () => {}).flatMap((tree) => tree.names),
  }))
  const warnings = loaders.flatMap(({ core, names }) => warningsFor(core, flatten(names)))
  const areLazy = loaders.flatMap(({ core, names }) =>
    filesOf(names).map((file) => matchesLineage(core.tree.notEager, file)),
  )

  const bootFailures = target.failures.splice(0)
  const { faults, causes, remedies, sound } = await mendUntilSound(target, imports.problems)
  // Lets what the files have scheduled for right away fail now.
  await new Promise((resolve) => setTimeout(resolve))
  const strays = [...bootFailures, ...target.failures]
    .filter((error) => !causes.has(describe(error)))
    .map((error) => loadFinding(error, target.path))
    // The target only stands in for a place that is not known.
    .map((finding) => (finding.kind === 'throws' ? { ...finding, files: finding.files.slice(0, 1) } : finding))

  return {
    problems: [...merged([...faults, ...strays]), ...imports.problems],
    warnings: [...warnings, ...imports.warnings],
    remedies: remedies.filter(({ count }) => count > 0),
    remediesSuffice: sound && strays.length === 0,
    checked: areLazy.filter((isLazy) => !isLazy).length,
    skipped: areLazy.filter((isLazy) => isLazy).length,
  }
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
