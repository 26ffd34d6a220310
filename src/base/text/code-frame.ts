/** All that JavaScript takes for the end of a line. */
const LINE_END = /\r\n|[\n\r\u2028\u2029]/g

export function splitLines(text: string): string[] {
  return text.split(LINE_END)
}

/** The offset at which each line begins. */
export function lineStarts(text: string): number[] {
  return [0, ...Array.from(text.matchAll(LINE_END), (end) => end.index + end[0].length)]
}

const CONTEXT_LINES = 2
const MAX_WIDTH = 160

/** The lines around a position, with a caret under it. `line` and `column` count from 1. */
export function codeFrame(text: string, line: number, column: number): string {
  const first = Math.max(1, line - CONTEXT_LINES)
  const shown = splitLines(text).slice(first - 1, line + CONTEXT_LINES)
  const gutter = String(first + shown.length - 1).length
  // A minified file is one long line, of which only the part around the column helps.
  const start = column > MAX_WIDTH ? column - MAX_WIDTH / 2 : 0
  return shown
    .map((whole, index) => {
      const content = whole.slice(start, start + MAX_WIDTH)
      const number = first + index
      const row = `${number === line ? '>' : ' '} ${String(number).padStart(gutter)} | ${content}`.trimEnd()
      if (number !== line) return row
      return `${row}\n  ${' '.repeat(gutter)} | ${content.slice(0, column - 1 - start).replace(/[^\t]/g, ' ')}^`
    })
    .join('\n')
}

export interface SourcePosition {
  readonly file: string
  readonly line: number
  readonly column: number
}

/** A `SyntaxError` that also has `file`, `line` and `column`, and shows them with a code frame. */
export function syntaxErrorAt(position: SourcePosition, text: string, reason: string): SyntaxError & SourcePosition {
  const { file, line, column } = position
  const error = new SyntaxError(`${reason} (${file}:${line}:${column})\n${codeFrame(text, line, column)}`)
  return Object.assign(error, position)
}

/** The position of an error that `syntaxErrorAt` has made. */
export function positionOfSyntaxError(error: Error): SourcePosition | undefined {
  const { file, line, column } = error as Partial<SourcePosition>
  return error instanceof SyntaxError && file && line && column ? { file, line, column } : undefined
}

/** As `syntaxErrorAt`, for an index into the text. */
export function syntaxErrorAtOffset(file: string, text: string, offset: number, reason: string): SyntaxError {
  // A parser may report a missing token at a space, or past the last line. The caret then goes to the next word on that
  // line, or to the end of the last line that has text.
  let shown = offset
  while (text[shown] === ' ') shown++
  const before = splitLines(text.slice(0, Math.min(shown, text.trimEnd().length)))
  return syntaxErrorAt({ file, line: before.length, column: (before.at(-1) as string).length + 1 }, text, reason)
}
