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
  /** Orders the edits that start at one place. */
  readonly rank: number
  /** Whether it replaces several lines. The last is then padded to its old length, so no column moves. */
  readonly keepsColumns?: boolean
}

/** Changes to a text, by the offsets of its syntax tree. No line moves, and the source map follows. */
export class Edits {
  readonly #input: Mapped
  readonly #edits: Edit[] = []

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
    this.#edits.push({ start, end, text: padded, rank: Number.MAX_SAFE_INTEGER, keepsColumns: starts.length > 1 })
  }

  apply(): Required<Mapped> {
    const { code, mappings } = this.#input
    const edits = this.#edits.sort((a, b) => a.start - b.start || a.rank - b.rank)
    let edited = ''
    let copied = 0
    for (const { start, end, text } of edits) {
      edited += code.slice(copied, start) + text
      copied = end
    }
    const starts = lineStarts(code)
    const before = mappings ?? onDemand('@jridgewell/sourcemap-codec').encode(wordSegments(code, starts))
    const growing = edits.filter(({ start, end, text, keepsColumns }) => !keepsColumns && text.length > end - start)
    return { code: edited + code.slice(copied), mappings: shiftColumns(before, growing, starts) }
  }
}

/** A line of `mappings` holds only differences, so it can be decoded and written back without the lines before it. */
function shiftColumns(mappings: string, edits: readonly Edit[], starts: readonly number[]): string {
  if (edits.length === 0) return mappings
  const { decode, encode } = onDemand('@jridgewell/sourcemap-codec')
  const lines = mappings.split(';')
  for (let next = 0, line = 0; next < edits.length; ) {
    const isOnLine = (edit: Edit | undefined) => edit && edit.start < (starts[line + 1] ?? Number.POSITIVE_INFINITY)
    while (!isOnLine(edits[next])) line++
    const [segments = []] = decode(lines[line] ?? '')
    let shift = 0
    for (const segment of segments) {
      const offset = (starts[line] as number) + segment[0]
      for (let edit = edits[next]; edit && edit.end <= offset && isOnLine(edit); edit = edits[++next])
        shift += edit.text.length - (edit.end - edit.start)
      segment[0] += shift
    }
    while (isOnLine(edits[next])) next++
    if (segments.length > 0) lines[line] = encode([segments])
  }
  return lines.join(';')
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
