// The engines print a file anew, without its types and blank lines. This puts the code back on the lines of its source,
// for all that asks V8 for a line and reads no source map: `util.getCallSites`, node:test, profilers.
import type { SourceMapSegment } from '@jridgewell/sourcemap-codec'
import type { Node } from 'oxc-parser'
import { HELPERS } from '../engines/native.js'
import type { Edits } from '../syntax/edits.js'
import { walk } from '../syntax/walk.js'
import type { Analysed } from './es-module.js'

/** An offset in the code before which a line may break, and its line and column in the source, from 0. */
interface BreakPlace {
  readonly offset: number
  readonly line: number
  readonly column: number
}

/** A comment, or a string or template, in which a line break is no white space. */
interface Span {
  readonly end: number
  readonly isComment: boolean
}

/** A line break after one of these changes nothing. After a word it may, as in `return` and `async`. */
const MAY_END_A_LINE = '([{,.;:?=&|+->})'

/** For an engine's output, in which every statement ends in a semicolon, so that any two lines can be joined. */
export function keepLines(analysed: Analysed, edits: Edits): void {
  const { code } = analysed
  const { places, spans } = breakPlacesAndSpans(analysed, edits)
  let line = 0
  let done = 0
  for (const place of longestRunInOrder(places)) {
    const spaceStart = startOfSpace(code, place.offset)
    const hadBreak = breaksIn(code, spaceStart, place.offset) > 0
    const breaks = breaksIn(code, done, spaceStart)
    const isTooLow = line + breaks + Number(hadBreak) > place.line
    line += isTooLow ? joinLines(code, done, spaceStart, spans, edits) : breaks
    if (line < place.line)
      edits.space(spaceStart, place.offset, '\n'.repeat(place.line - line) + ' '.repeat(place.column))
    else if (hadBreak) edits.space(spaceStart, place.offset, ' ')
    line = Math.max(line, place.line)
    done = place.offset
  }
}

function breakPlacesAndSpans({ code, program, comments }: Analysed, edits: Edits) {
  const { segments } = edits
  let next = 0
  const places: BreakPlace[] = []
  const spans = new Map<number, Span>(comments.map(({ start, end }) => [start, { end, isComment: true }]))
  walk(program, { isSkipped: false }, (visit) => {
    const { node, key } = visit
    const { type, start, end } = node
    if ((type === 'TemplateElement' || type === 'Literal') && end > start) spans.set(start, { end, isComment: false })
    if (isReplaced(node) || appliesDecorators(node, code)) visit.state = { isSkipped: true }
    if (visit.state.isSkipped || type === 'TemplateElement') return true
    while ((segments[next]?.[0] ?? start) < start) next++
    const segment = segments[next]
    if (segment?.[0] !== start || segment.length === 1) return true
    // The `export` before a declaration is replaced, together with the space after it.
    const isStatement = (type.endsWith('Statement') || type.endsWith('Declaration')) && key !== 'declaration'
    const mayBreak = isStatement || MAY_END_A_LINE.includes(code[startOfSpace(code, start) - 1] ?? ';')
    if (mayBreak && start !== places.at(-1)?.offset)
      places.push({ offset: start, line: segment[2], column: segment[3] })
    // Most statements are one line both here and in the source, and need no look inside.
    return !mayBreak || leavesLine(segments, next, end) || breaksIn(code, start, end) > 0
  })
  return { places, spans }
}

/** Whether a segment before the offset `end` is from another line of the source than the segment at `first`. */
function leavesLine(segments: readonly SourceMapSegment[], first: number, end: number): boolean {
  for (let index = first + 1; (segments[index]?.[0] ?? end) < end; index++)
    if (segments[index]?.[2] !== segments[first]?.[2]) return true
  return false
}

/** Lowering replaces these as a whole, and spacing inside them would be lost. */
function isReplaced({ type }: Node): boolean {
  return type === 'MetaProperty' || type === 'ImportAttribute' || type.endsWith('Specifier')
}

/** Experimental decorators are moved below their class. They may be more code than its methods, which matter more. */
function appliesDecorators(node: Node, code: string): boolean {
  if (node.type !== 'CallExpression') return false
  return ['__decorate', `${HELPERS}.decorate`].some((helper) => code.endsWith(helper, node.callee.end))
}

/**
 * An engine moves some code, such as a field's value into the constructor. That can't be on its own line, and must not
 * push the rest down. So this gives the longest subsequence whose lines never go back.
 */
function longestRunInOrder(places: readonly BreakPlace[]): BreakPlace[] {
  type Run = { readonly last: BreakPlace; readonly before: Run | undefined }
  /** For each length, the run of that length that ends on the lowest line. */
  const runs: Run[] = []
  for (const place of places) {
    const length = runs.findLastIndex(({ last }) => last.line <= place.line) + 1
    runs[length] = { last: place, before: runs[length - 1] }
  }
  const longest: BreakPlace[] = []
  for (let run = runs.at(-1); run; run = run.before) longest.push(run.last)
  return longest.reverse()
}

/** Removes the line breaks and comments in a range. Gives the number of breaks that must stay, in templates. */
function joinLines(code: string, start: number, end: number, spans: ReadonlyMap<number, Span>, edits: Edits): number {
  let kept = 0
  for (let at = start; at < end; ) {
    const span = spans.get(at)
    const next = Math.min(span?.end ?? at + 1, end)
    if (span && !span.isComment) kept += breaksIn(code, at, next)
    else if (span || code[at] === '\n' || code[at] === '\r') edits.space(at, next, ' ')
    at = next
  }
  return kept
}

function startOfSpace(code: string, end: number): number {
  let start = end
  while (code.charCodeAt(start - 1) <= 0x20) start--
  return start
}

function breaksIn(code: string, start: number, end: number): number {
  const text = code.slice(start, end)
  let breaks = 0
  for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) breaks++
  return breaks
}
