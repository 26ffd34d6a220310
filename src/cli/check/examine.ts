import { spawn } from 'node:child_process'
import { once } from 'node:events'
import type { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { TypewerkError } from '../../base/errors.js'
import { groupBy } from '../../base/group-by.js'
import { ownFile } from '../../base/own-file.js'
import { exit } from '../terminal.js'
import { type Call, inForce, inlineCode } from './calls.js'
import { type Finding, isNaming } from './finding.js'
import { type CallsByLoader, type Order, REPORT_DESCRIPTOR, ROUND_VARIABLE, type Round } from './round.js'
import { isCausedBy } from './unknown-names.js'

export interface Examination extends Pick<Round, 'checked' | 'skipped'> {
  readonly problems: readonly Finding[]
  readonly warnings: readonly Finding[]
  /** What kept `--unused` from judging some names. */
  readonly notes: readonly string[]
  /** The calls for each loader. */
  readonly remedies: ReadonlyArray<Round['loaders'][number] & { readonly calls: readonly Call[] }>
  /** Whether nothing was wrong once the remedies were applied. */
  readonly remediesSuffice: boolean
}

/**
 * One fault hides others: nothing under a directory with a bad name is scanned, and a file that reads a missing name
 * fails with it. So faults are mended by calls, names before code, and the tree is tried again until it passes.
 */
export async function examine(target: string | undefined, wantsUnused: boolean): Promise<Examination> {
  const made: CallsByLoader = {}
  const first = await roundInProcess(target, { made, wantsUnused }, true)
  // Once a broken file is ignored, those that read its name fail. They need a remedy too, but are not reported.
  const reported = [first]
  let last = first
  while (Object.values(last.next).flat().length > 0) {
    for (const [root, calls] of Object.entries(last.next)) made[root] = [...(made[root] ?? []), ...calls]
    last = await roundInProcess(target, { made, wantsUnused }, false)
    if (!Object.values(made).some((calls) => calls.some(({ hidesFault }) => hidesFault))) reported.push(last)
  }

  const remedies = first.loaders.map((loader) => ({ ...loader, calls: inForce(made[loader.root] ?? []) }))
  const calls = remedies.flatMap(({ calls }) => calls)
  const advised = (fault: Round['faults'][number]): Finding => {
    const isMended = isNaming(fault) && !last.faults.some(({ path }) => path === fault.path)
    const tried = isMended ? calls.filter(({ paths, hidesFault }) => !hidesFault && paths.includes(fault.path)) : []
    const advice = tried.length > 0 ? `, or call ${tried.map(inlineCode).join(' and ')}` : ''
    return { ...fault, message: withoutCalls(fault.message) + advice }
  }
  const byPath = groupBy(
    reported.flatMap((round) => round.faults),
    ({ path }) => path,
  )
  const faults = [...byPath.values()].map(([earliest]) => advised(earliest))
  const causes = new Set(reported.flatMap((round) => round.causes))
  const uncaught = (reported.at(-1) as Round).uncaught
    .filter(({ cause }) => !causes.has(cause))
    .map((finding) => ({ ...finding, message: withoutCalls(finding.message) }))
  const loadWarnings = merged(reported.flatMap((round) => round.loadWarnings))
  // A name that a remedy brings is no typo, and neither is one that a remedy takes away.
  const { unknownNames, unused } = reported.at(-1) as Round
  const unknown = first.unknownNames.filter(({ files, line, cname }) =>
    unknownNames.some((later) => later.files[0] === files[0] && later.line === line && later.cname === cname),
  )
  const failures = [...faults, ...uncaught].filter(
    (failure) => !first.unknownNames.some((name) => isCausedBy(failure, name)),
  )

  return {
    problems: [...merged(failures), ...unknown, ...first.importProblems],
    warnings: [...first.warnings, ...loadWarnings, ...(unused?.findings ?? [])],
    notes:
      unused?.notes ?? (wantsUnused ? ['--unused needs the setup module as its target, and not a directory.'] : []),
    remedies,
    remediesSuffice: [last.faults, last.uncaught, last.importProblems, last.unknownNames].flat().length === 0,
    checked: first.checked,
    skipped: first.skipped,
  }
}

/** What the application prints is shown for the first round, and for a later one only if that ends with no report. */
async function roundInProcess(target: string | undefined, order: Order, isFirst: boolean): Promise<Round> {
  const args = [...process.execArgv, ownFile('cli.js'), 'check', '--', ...(target === undefined ? [] : [target])]
  const child = spawn(process.execPath, args, {
    env: { ...process.env, [ROUND_VARIABLE]: '1' },
    stdio: ['pipe', isFirst ? 2 : 'ignore', isFirst ? 2 : 'pipe', 'pipe'],
  })
  child.stdin?.on('error', () => {}).end(JSON.stringify(order))
  const printed: Buffer[] = []
  child.stderr?.on('data', (chunk) => printed.push(chunk))
  const [report, [status, signal]] = await Promise.all([
    text(child.stdio[REPORT_DESCRIPTOR] as Readable),
    once(child, 'exit'),
  ])
  if (report) return JSON.parse(report)
  process.stderr.write(Buffer.concat(printed))
  // The round has printed why it gave up.
  if (status) return exit(status)
  throw new TypewerkError(
    'TYPEWERK_TARGET',
    `the application ended the check by ${signal ?? 'exiting'} while it loaded`,
  )
}

/** The loader's errors suggest calls that no round has tried. */
function withoutCalls(message: string): string {
  return message.replace(/,(?: or)? call loader\..*/g, '')
}

/** One finding for each cause, which lists all the files that fail because of it. */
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
