// The form of a generated file that users commit, and so run their linters and formatters on.
import { generatedHeader } from './generated-file.js'
import { wantsSemicolons } from './types/semicolons.js'

/** ESLint warns of a directive that hides nothing, so one of its own rules is made to fire. No plugin is named. */
const LINTERS_OFF = [
  '/* eslint-disable */ /* eslint max-lines: [1, 3] */',
  '// biome-ignore-all lint: generated',
  '// biome-ignore-all assist: generated',
  '// biome-ignore-all format: generated',
]

export interface Statement {
  readonly text: string
  /** Whether it ends with a body, as a namespace does, and so takes no semicolon. */
  readonly isBlock?: boolean
  readonly comment?: string
}

export interface CommittedFile {
  readonly command: string
  readonly path: string
  /** Some of the project's own files, whose style it may follow. */
  readonly samples: readonly string[]
  /** Comments that go before any code. */
  readonly notes: readonly string[]
  /** A blank line parts them. */
  readonly sections: ReadonlyArray<readonly Statement[]>
}

export function committedText({ command, path, samples, notes, sections }: CommittedFile): string {
  const end = wantsSemicolons(path, samples) ? ';' : ''
  // Prettier has no comment that spares a whole file.
  const written = ({ text, isBlock, comment }: Statement) =>
    `${comment ? `${comment}\n` : ''}/* prettier-ignore */ ${text}${isBlock ? '' : end}`
  const parts = [[generatedHeader(command), ...LINTERS_OFF, ...notes], ...sections.map((each) => each.map(written))]
  return `${parts.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n')}\n`
}
