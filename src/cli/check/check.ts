import { sep } from 'node:path'
import { printable } from '../../base/text/terminal-text.js'
import { literal } from '../../generate/generated-file.js'
import { type Command, FINDINGS, FINE } from '../command.js'
import { note, paint, plural, print, shownPath } from '../terminal.js'
import { type Call, pastedCode } from './calls.js'
import { type Examination, examine } from './examine.js'
import type { Finding } from './finding.js'
import { answerRound, ROUND_VARIABLE } from './round.js'

export const check: Command = {
  summary: 'Load every name, report every problem, and print the calls that would make the tree pass',
  options: {
    json: { help: 'Print JSON' },
    unused: { help: 'Also warn of the files and names that nothing reads, imports or lists' },
  },

  async run({ target, flags }) {
    if (process.env[ROUND_VARIABLE]) return answerRound(target).then(() => FINE)
    const result = await examine(target, flags.has('unused'))
    for (const text of result.notes) note(printable(text.replaceAll(process.cwd() + sep, '')))
    print(flags.has('json') ? JSON.stringify(toJson(result), null, 2) : toText(result, process.cwd()))
    return result.problems.length > 0 ? FINDINGS : FINE
  },
}

function toJson({ problems, warnings, remedies, remediesSuffice, checked, skipped }: Examination) {
  const finding = ({ kind, files, message }: Finding) => ({ kind, files: files.map(shownPath), message })
  return {
    ok: problems.length === 0,
    checked,
    skipped,
    problems: problems.map(finding),
    warnings: warnings.map(finding),
    remedies: remedies
      .filter(({ calls }) => calls.length > 0)
      .map(({ tag, calls }) => ({
        loader: tag,
        inflect: Object.fromEntries(
          calls.flatMap(({ subject, name }) => (name === undefined ? [] : [[subject, name]])),
        ),
        asBarrel: subjectsOf(calls, 'asBarrel'),
        asModule: subjectsOf(calls, 'asModule'),
        doNotEagerLoad: subjectsOf(calls, 'doNotEagerLoad'),
        ignore: subjectsOf(calls, 'ignore'),
      })),
    remediesSuffice,
  }
}

function subjectsOf(calls: readonly Call[], wanted: Call['method']): string[] {
  return calls.flatMap(({ method, subject }) => (method === wanted ? subject : [])).sort()
}

function toText(result: Examination, here: string): string {
  const { problems, warnings, remedies, remediesSuffice, checked, skipped } = result
  const show = (label: string) => (finding: Finding) =>
    `${label} ${paint('dim', `[${finding.kind}]`)} ${bodyOf(finding, here)}`
  const counts = [
    problems.length > 0 ? paint('red', plural(problems.length, 'problem')) : paint('green', 'no problems'),
    ...(warnings.length > 0 ? [paint('yellow', plural(warnings.length, 'warning'))] : []),
  ]
  const unchecked = skipped > 0 ? ` doNotEagerLoad left ${plural(skipped, 'file')} unchecked.` : ''
  const promise = remediesSuffice ? 'make the tree pass' : 'mend what configuration can'
  const pastes = remedies.flatMap(({ root, calls }) => {
    const heading = remedies.length > 1 ? [`// For the loader of ${literal(shownPath(root))}`] : []
    return calls.length > 0 ? [...heading, ...pastedCode(calls)].join('\n') : []
  })
  return [
    ...warnings.map(show(paint('yellow', 'warning'))),
    ...problems.map(show(paint('red', 'error'))),
    `Checked ${plural(checked, 'file')}: ${counts.join(', ')}.${unchecked}`,
    ...(pastes.length > 0 ? [`These calls ${promise}. Put them before loader.setup():`, ...pastes] : []),
  ].join('\n\n')
}

function bodyOf({ kind, files, message }: Finding, here: string): string {
  // A file's name may hold a line break, so names are escaped before the message is split into lines.
  const escaped = files.reduce((text, file) => text.replaceAll(file, () => printable(file)), message)
  const lines = (here === sep ? escaped : escaped.replaceAll(here + sep, ''))
    .split('\n')
    .map((line) => line.split('\t').map(printable).join('\t'))
  const others = ['throws', 'unknown-name', 'top-level-await', 'not-run'].includes(kind) ? files.slice(1) : []
  if (others.length > 0) {
    const listed = others.slice(0, 3).map((file) => printable(shownPath(file)))
    const heading = kind === 'not-run' ? 'Checked by their text alone' : 'Fails with it'
    lines.push(`  ${heading}: ${listed.join(', ')}${others.length > 3 ? ` and ${others.length - 3} more` : ''}`)
  }
  return lines.join('\n')
}
