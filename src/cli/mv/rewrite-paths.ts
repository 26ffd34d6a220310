import { dirname, relative, resolve } from 'node:path'
import type { Node } from 'oxc-parser'
import { isWithin, toPosix } from '../../base/paths.js'
import { pathOf } from '../../compile/declarations/paths.js'
import { withWrappers } from '../uses/access.js'
import { isOfImportMeta, ownDirectoriesIn, type PathMention, pathsIn, textOfPart } from '../uses/path-mentions.js'
import type { Place } from '../uses/scopes.js'
import type { Source } from '../uses/source.js'
import type { Plan } from './plan.js'
import { inStyle, relativeUrl, specifierAfter } from './specifiers.js'

/** Rewrites the imports and other paths that lead to what moves, or start from it. Gives the other paths that it rewrote. */
export function rewritePaths(plan: Plan): PathMention[] {
  const { move, uses } = plan
  for (const { source, literal, specifier, file } of uses.modules) {
    if (specifier === undefined) continue
    const isConcerned = move.takes(source.file) || file === undefined || move.takes(file)
    const after = isConcerned ? specifierAfter(plan, source.file, specifier, file) : specifier
    if (after !== specifier) plan.editsOf(source).setString(literal, after)
  }
  return uses.sources.all.flatMap((source) => {
    rewriteReferences(plan, source)
    const mentions = pathsIn(source, uses.meanings)
    if (dirname(move.after(source.file)) !== dirname(source.file)) doubtOwnPlace(plan, source, mentions)
    return mentions.filter((mention) => rewritePath(plan, mention))
  })
}

/** To tsc, the comment `/// <reference path="./user.ts" />` is an import. */
function rewriteReferences(plan: Plan, source: Source): void {
  const { move } = plan
  for (const { value, start: opening } of source.comments) {
    const [, before = '', written] = /^(\/\s*<reference\s+path=["'])([^"']+)/.exec(value) ?? []
    if (written === undefined) continue
    const goal = move.after(resolve(dirname(source.file), written))
    const directory = dirname(move.after(source.file))
    const start = opening + '//'.length + before.length
    if (resolve(directory, written) !== goal)
      plan.editsOf(source).replace({ start, end: start + written.length }, relativePath(directory, goal, written))
  }
}

function rewritePath(plan: Plan, { source, place, parts, written, form, isPrefix, path, file }: PathMention): boolean {
  const { move } = plan
  const holdsMoved = move.steps.some(({ from, to }) => from !== path && (isWithin(from, path) || isWithin(to, path)))
  if (isPrefix && holdsMoved) plan.doubt(source, place.node, 'computes a path, which may lead to what has moved')
  const goal = file && file !== path && move.takes(file) ? inStyle(path, file, move.after(file)) : move.after(path)
  const [from, start] =
    form === 'from the working directory'
      ? [process.cwd(), process.cwd()]
      : [dirname(source.file), dirname(move.after(source.file))]
  if (relative(from, path) === relative(start, goal)) return goal !== path

  const [first, last] = [parts[0] as Node, parts.at(-1) as Node]
  const edits = plan.editsOf(source)
  const isUrl = form === 'url'
  const text = isUrl && written.startsWith('.') ? relativeUrl(start, goal, written) : relativePath(start, goal, written)
  const rest = isUrl && !isPrefix ? (/[?#].*/s.exec(written)?.[0] ?? '') : textOfPart(first).slice(written.length)
  // `join(directory, 'a', 'b')` goes on having a string for each segment.
  edits.setString(first, ...(first === last ? [text + rest] : text.split('/')))
  if (first !== last) edits.replace({ start: first.end, end: last.end }, '')
  return true
}

/** It begins and ends as `written` does. A slash at its start joins it to a directory, as in `${__dirname}/views`. */
function relativePath(directory: string, path: string, written: string): string {
  const plain = toPosix(relative(directory, path)) || '.'
  const start = written.startsWith('/') ? '/' : written.startsWith('./') && !plain.startsWith('.') ? './' : ''
  return start + plain + (written.endsWith('/') ? '/' : '')
}

/** A file that goes to another directory may use its own place in a way that is no path which could be rewritten. */
function doubtOwnPlace(plan: Plan, source: Source, mentions: readonly PathMention[]): void {
  const isOwnPlace = ({ node }: Place) => ['url', 'filename', 'glob'].some((key) => isOfImportMeta(node, key))
  for (const place of [...ownDirectoriesIn(source), ...source.places.filter(isOwnPlace)]) {
    const owner = withWrappers(place).parent?.node
    const isHarmless =
      owner?.type === 'BinaryExpression'
        ? owner.operator !== '+'
        : owner?.type === 'CallExpression' && pathOf(owner.callee)?.at(-1) === 'createRequire'
    if (!isHarmless && !mentions.some((mention) => mention.place.node === owner))
      plan.doubt(source, place.node, "uses the file's own place, which has changed")
  }
}
