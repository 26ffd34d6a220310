// The strings, comments and settings that may mean what has moved. A search of the text finds them, so none is rewritten.

import { basename, dirname, join, relative } from 'node:path'
import { disk, listIfReadable } from '../../base/disk/file-system.js'
import { SOURCE_EXTENSION } from '../../base/extensions.js'
import { toPosix } from '../../base/paths.js'
import { textOf } from '../../generate/source/syntax.js'
import { methodCallIn } from '../uses/access.js'
import type { Name } from '../uses/names.js'
import { presentAddress } from './addresses.js'
import type { NewNames } from './new-names.js'
import type { Plan } from './plan.js'

/** `left` are the names that leave their namespaces or are renamed. */
export function addDoubtsInText(plan: Plan, names: NewNames, left: readonly Name[]): void {
  doubtStrings(plan, names, left)
  doubtComments(plan, names, left)
  doubtPaths(plan)
  for (const { from } of plan.move.steps) {
    const file = join(dirname(from), '__mocks__', basename(from))
    if (disk.kindOf(file)) plan.doubts.push({ file, text: 'is a mock of what has moved, and must lie beside it' })
  }
}

/** Where a cpath is computed, as by a job queue, a string anywhere may end up as one. */
function doubtStrings(plan: Plan, names: NewNames, left: readonly Name[]): void {
  const { escapes, sources } = plan.uses
  if (!escapes.some(({ place }) => methodCallIn(place.node)?.key?.toLowerCase().endsWith('constantize'))) return
  for (const name of left) {
    const cpath = presentAddress(name).cnames.join('.')
    for (const source of sources.all.filter(({ text }) => text.includes(cpath))) {
      const starts = offsetsOf(cpath, source.text).filter((start) => '\'"`'.includes(source.text[start - 1] ?? ' '))
      for (const start of starts.filter((each) => !plan.edits.get(source.file)?.touches(each)))
        plan.doubt(source, { start }, `may be a use of ${names.fateOf(name)}`)
    }
  }
}

/** JSDoc may hold types, which are no part of the syntax tree. */
function doubtComments(plan: Plan, names: NewNames, left: readonly Name[]): void {
  const stems = plan.move.steps.map(({ from }) => `/${stemOf(toPosix(from)).split('/').at(-1)}`)
  for (const source of plan.uses.sources.all) {
    for (const comment of source.comments.filter(({ value }) => value.startsWith('*'))) {
      const { value, start } = comment
      const name = left.findLast(({ label }) => offsetsOf(label, value).length > 0)
      const hasPath = ['import(', '@import'].some((word) => value.includes(word))
      if (name)
        plan.doubt(source, { start: start + 2 + value.indexOf(name.label) }, `has a comment on ${names.fateOf(name)}`)
      else if (hasPath && (plan.move.takes(source.file) || stems.some((stem) => offsetsOf(stem, value).length > 0)))
        plan.doubt(source, comment, 'has a path in a comment, which may lead to the old place')
    }
  }
}

const NOT_CONFIGURATION = /(?:lock\.(?:json|yaml)|\.lockb?|\.md|\.log|\.tsbuildinfo|\.tgz|\.db|\.sqlite)$/

/** A script or a tool's settings may name the path from the top of the package, or that of its compiled file. */
function doubtPaths(plan: Plan): void {
  const { packageDir, sources } = plan.uses
  const atTheTop = listIfReadable(packageDir).filter(
    ({ name, kind }) => kind === 'file' && !SOURCE_EXTENSION.test(name) && !NOT_CONFIGURATION.test(name),
  )
  const texts = [
    ...sources.all,
    ...atTheTop.map(({ name }) => join(packageDir, name)).map((file) => ({ file, text: textOf(file) })),
  ]
  for (const { from } of plan.move.steps) {
    const path = stemOf(toPosix(relative(packageDir, from)))
    const spellings = path.includes('/') ? [path, path.replace(/^[^/]*/, 'dist')] : [`./${path}`]
    for (const { file, text } of texts) {
      const isJudged = (offset: number) =>
        plan.edits.get(file)?.touches(offset) ||
        sources.at(file)?.comments.some(({ start, end }) => start < offset && offset < end) ||
        plan.uses.modules.some(
          ({ source, literal, file: meant }) =>
            source.file === file && sources.at(meant) && literal.start < offset && offset < literal.end,
        )
      const offsets = spellings.flatMap((spelling) => offsetsOf(spelling, text))
      for (const offset of offsets)
        if (!isJudged(offset)) plan.doubts.push({ file, offset, text: 'names the old path' })
    }
  }
}

function stemOf(path: string): string {
  return path.replace(SOURCE_EXTENSION, '')
}

/** Where a name or a path stands in a text, and not as the start of a longer one. */
function offsetsOf(part: string, text: string): number[] {
  const offsets: number[] = []
  for (let index = text.indexOf(part); index !== -1; index = text.indexOf(part, index + 1))
    if (!/[\w$-]/.test(text[index + part.length] ?? '')) offsets.push(index)
  return offsets
}
