import type { SourceMapSegment } from '@jridgewell/sourcemap-codec'
import { onDemand } from '../../base/on-demand.js'
import { lineStarts } from '../../base/text/code-frame.js'

/** Code, and the `mappings` that lead from it to the user's file. Without them it is that file's own text. */
export interface Mapped {
  readonly code: string
  readonly mappings?: string
}

interface Edit {
  readonly start: number
  readonly end: number
  readonly text: string
  /** Orders the edits that start at one place: suffixes are below 0, spacing is at 0, and prefixes are above. */
  readonly rank: number
}

/** Changes to a text, by the offsets of its syntax tree. The source map follows, and only `space` moves a line. */
export class Edits {
  readonly #input: Mapped
  readonly #edits: Edit[] = []
  #segments: readonly SourceMapSegment[] | undefined

  constructor(input: Mapped) {
    this.#input = input
  }

  /** Inserts a prefix of the code at `at`, such as `(`. Of two prefixes at one place, the first goes outside. */
  open(at: number, text: string): void {
    this.#edits.push({ start: at, end: at, text, rank: this.#edits.length + 1 })
  }

  /** Inserts a suffix of the code before `at`, such as `)`. Of two suffixes at one place, the first goes outside. */
  close(at: number, text: string): void {
    this.#edits.push({ start: at, end: at, text, rank: -this.#edits.length - 1 })
  }

  wrap({ start, end }: { start: number; end: number }, before: string, after: string): void {
    this.open(start, before)
    this.close(end, after)
  }

  /** What is shorter than the text it replaces is padded, so that no column moves. */
  replace(start: number, end: number, text: string): void {
    const replaced = this.#input.code.slice(start, end)
    const starts = lineStarts(replaced)
    const lastLine = ' '.repeat(replaced.length - (starts.at(-1) as number))
    const padded = starts.length > 1 ? text + '\n'.repeat(starts.length - 1) + lastLine : text.padEnd(lastLine.length)
    this.#edits.push({ start, end, text: padded, rank: Number.MAX_SAFE_INTEGER })
  }

  /** Replaces white space or a comment by other white space. Inside a text that is replaced, it does nothing. */
  space(start: number, end: number, text: string): void {
    this.#edits.push({ start, end, text, rank: 0 })
  }

  /** The source map of the text before the edits. Each segment begins with its offset in the text, not its column. */
  get segments(): readonly SourceMapSegment[] {
    if (this.#segments) return this.#segments
    const { code, mappings } = this.#input
    const starts = lineStarts(code)
    const lines =
      mappings === undefined ? wordSegments(code, starts) : onDemand('@jridgewell/sourcemap-codec').decode(mappings)
    for (const [line, start] of starts.entries()) for (const segment of lines[line] ?? []) segment[0] += start
    this.#segments = lines.slice(0, starts.length).flat()
    return this.#segments
  }

  apply(): Required<Mapped> {
    const { code } = this.#input
    const made: Edit[] = []
    let edited = ''
    let copied = 0
    for (const edit of this.#edits.sort((a, b) => a.start - b.start || a.rank - b.rank)) {
      if (edit.start < copied && edit.rank === 0) continue
      edited += code.slice(copied, edit.start) + edit.text
      copied = edit.end
      made.push(edit)
    }
    edited += code.slice(copied)
    const mappings = moveSegments(this.segments, made, lineStarts(edited))
    this.#segments = undefined
    return { code: edited, mappings }
  }
}

/** Gives the `mappings` of the edited text, whose lines begin at `starts`. It changes the segments, to copy none. */
function moveSegments(
  segments: readonly SourceMapSegment[],
  edits: readonly Edit[],
  starts: readonly number[],
): string {
  const lines = starts.map((): SourceMapSegment[] => [])
  let [next, shift, line] = [0, 0, 0]
  for (const segment of segments) {
    const offset = segment[0]
    let edit = edits[next]
    // A prefix belongs to the code that follows it, so the segment of that code begins before the prefix.
    for (; edit && edit.end <= offset && (edit.start < offset || edit.rank <= 0); edit = edits[++next])
      shift += edit.text.length - (edit.end - edit.start)
    const moved = shift + (edit && edit.start < offset ? Math.min(offset, edit.start + edit.text.length) : offset)
    while (moved >= (starts[line + 1] ?? Number.POSITIVE_INFINITY)) line++
    segment[0] = moved - (starts[line] as number)
    lines[line]?.push(segment)
  }
  return onDemand('@jridgewell/sourcemap-codec').encode(lines)
}

/** A source map from a text to itself, with a segment at each word and each punctuation mark. */
function wordSegments(code: string, starts: readonly number[]): SourceMapSegment[][] {
  return starts.map((start, line) => {
    const segments: SourceMapSegment[] = []
    let inWord = false
    for (let index = start; index < (starts[line + 1] ?? code.length); index++) {
      const unit = code.charCodeAt(index)
      const letter = unit | 0x20
      const isWord = (letter >= 0x61 && letter <= 0x7a) || (unit >= 0x30 && unit <= 0x39) || unit > 0x7e
      if (unit > 0x20 && !(isWord && inWord)) segments.push([index - start, 0, line, index - start])
      inWord = isWord
    }
    return segments
  })
}

/** The offset of the next `token` outside comments. There must be no string literal between `from` and it. */
export function offsetOfToken(code: string, token: string, from: number): number {
  let index = from
  while (index < code.length && !code.startsWith(token, index)) {
    if (code.startsWith('/*', index)) index = code.indexOf('*/', index + 2) + 2
    else if (code.startsWith('//', index))
      while (index < code.length && !'\n\r\u2028\u2029'.includes(code[index] as string)) index++
    else index++
  }
  return index
}

/** A string literal that takes one line. */
export function literal(text: string): string {
  return JSON.stringify(text).replaceAll('\u2028', '\\u2028').replaceAll('\u2029', '\\u2029')
}
