import { sep } from 'node:path'
import { splitLines } from '../../base/text/code-frame.js'
import { printable } from '../../base/text/terminal-text.js'
import { textOf } from '../../generate/source/syntax.js'
import { paint, plural, shownPath } from '../terminal.js'
import { labelOf } from './addresses.js'
import type { NewNames } from './new-names.js'
import type { Plan, Remark } from './plan.js'

export function refusalText(plan: Plan): string {
  const [step] = plan.move.steps
  const heading = `can't move ${shown(step?.from ?? '')} to ${shown(step?.to ?? '')}, so nothing was changed`
  return [heading, ...remarkLines(plan, plan.refusals, false)].join('\n')
}

/** Paths and lines are those after the move, or in a dry run those of now. */
export function reportText(plan: Plan, names: NewNames, texts: ReadonlyMap<string, string>, isDryRun: boolean) {
  const { move } = plan
  const moved = move.steps.map(({ from, to }) => `${isDryRun ? 'Would move' : 'Moved'} ${shown(from)} to ${shown(to)}`)
  const renamed = names.leaving().map((name) => {
    const address = names.of(name)
    return `  ${printable(name.label)} -> ${address ? printable(labelOf(address)) : 'no name'}`
  })
  const files = [...texts.keys()].map((file) => `  ${shown(isDryRun ? file : move.after(file))}`)
  const heading = `${isDryRun ? 'Would change' : 'Changed'} ${plural(texts.size, 'file')}`
  const doubts = remarkLines(plan, plan.doubts, !isDryRun)
  return {
    changes: [...moved, ...renamed, ...(files.length > 0 ? [heading, ...files.sort()] : [])].join('\n'),
    doubts:
      doubts.length > 0
        ? ['', paint('yellow', `Could not judge ${plural(doubts.length, 'use')}. Look at each:`), ...doubts].join('\n')
        : '',
  }
}

function remarkLines(plan: Plan, remarks: readonly Remark[], isAfter: boolean): string[] {
  const inOrder = remarks.toSorted((a, b) => a.file.localeCompare(b.file, 'en') || (a.offset ?? 0) - (b.offset ?? 0))
  const lines = inOrder.map(({ file, offset, text }) => {
    const before = () =>
      (isAfter && plan.edits.get(file)?.render({ start: 0, end: offset ?? 0 })) ||
      (plan.saved.get(file)?.text ?? textOf(file)).slice(0, offset)
    const line = offset === undefined ? '' : `:${splitLines(before()).length}`
    const words = text
      .replaceAll(process.cwd() + sep, '')
      .split('\n')
      .map(printable)
      .join('\n  ')
    return `  ${shown(isAfter ? plan.move.after(file) : file)}${line} ${words}`
  })
  return [...new Set(lines)]
}

function shown(path: string): string {
  return printable(shownPath(path))
}
