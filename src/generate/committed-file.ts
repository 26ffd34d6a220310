// The form of a generated file that users commit, and so run their linters and formatters on.

import { dirname, join } from 'node:path'
import { disk } from '../base/disk/file-system.js'
import { findUpwards } from '../base/paths.js'
import { generatedHeader } from './generated-file.js'
import { syntaxOf, textOf } from './source/syntax.js'

/** ESLint warns of an `eslint-disable` that hides nothing, so `max-lines` is set to fire. That rule needs no plugin. */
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

interface CommittedFile {
  readonly command: string
  readonly path: string
  /** Some of the project's own files, whose style it may follow. */
  readonly samples: readonly string[]
  /** Comments that go before any code. */
  readonly notes: readonly string[]
  /** A blank line goes between two sections. */
  readonly sections: ReadonlyArray<readonly Statement[]>
}

export function committedText({ command, path, samples, notes, sections }: CommittedFile): string {
  const end = wantsSemicolons(path, samples) ? ';' : ''
  // Prettier has no comment that makes it skip a whole file, so each statement gets one.
  const written = ({ text, isBlock, comment }: Statement) =>
    `${comment ? `${comment}\n` : ''}/* prettier-ignore */ ${text}${isBlock ? '' : end}`
  const parts = [[generatedHeader(command), ...LINTERS_OFF, ...notes], ...sections.map((each) => each.map(written))]
  return `${parts.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n')}\n`
}

const MAX_SAMPLES = 20

const SCRIPTS = ['js', 'ts', 'mjs', 'mts', 'cjs', 'cts']
/** Each is looked up by name. Listing the directory would make `typewerk dev` restart for any new file in it. */
const SETTINGS_FILES = [
  '.prettierrc',
  ...['json', 'json5', 'yaml', 'yml', 'toml', ...SCRIPTS].map((extension) => `.prettierrc.${extension}`),
  ...SCRIPTS.map((extension) => `prettier.config.${extension}`),
]

/**
 * Whether Prettier wants semicolons in `file`. It adds or removes them even in a statement that it is told to ignore.
 * Settings that are not plain JSON are not read; there the answer comes from `samples`, which Prettier has formatted.
 */
function wantsSemicolons(file: string, samples: readonly string[]): boolean {
  const settings = findUpwards(dirname(file), prettierSettingsIn)
  if (settings === undefined) return true
  if (typeof settings === 'object' && settings !== null && !('overrides' in settings))
    return !('semi' in settings) || settings.semi !== false
  for (const sample of samples.slice(0, MAX_SAMPLES)) {
    const text = textOf(sample)
    const first = syntaxOf(sample, text)?.program.body.find(({ type }) => type === 'ImportDeclaration')
    if (first) return text[first.end - 1] === ';'
  }
  return true
}

/** `null` if the directory has settings that are not JSON. */
function prettierSettingsIn(directory: string): unknown {
  const inPackage = jsonIn(join(directory, 'package.json'))?.prettier
  if (inPackage !== undefined) return inPackage
  const own = SETTINGS_FILES.map((name) => join(directory, name)).find(disk.kindOf)
  return own && jsonIn(own)
}

function jsonIn(file: string): Record<string, unknown> | null {
  try {
    return JSON.parse(textOf(file))
  } catch {
    return null
  }
}
