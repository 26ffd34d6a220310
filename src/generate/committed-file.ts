// The form of a generated file that users commit, and so run their linters and formatters on.

import { dirname, join } from 'node:path'
import { disk } from '../base/disk/file-system.js'
import { findUpwards } from '../base/paths.js'
import { generatedHeader, literal } from './generated-file.js'
import { syntaxOf, textOf } from './source/syntax.js'

/** ESLint warns of an `eslint-disable` that hides nothing, so `max-lines` is set to fire. That rule needs no plugin. */
const LINTERS_OFF = [
  '/* eslint-disable */ /* eslint max-lines: [1, 3] */',
  '// biome-ignore-all lint assist format: generated',
]

export interface Statement {
  readonly text: string
  /** The specifier that ends an import or export. */
  readonly from?: string
  /** Whether it ends with a body, as a namespace does, and so takes no semicolon. */
  readonly isBlock?: boolean
  /** Whether Prettier might break its lines elsewhere. Prettier has no comment that makes it skip a whole file. */
  readonly mayWrap?: boolean
  readonly comment?: string
}

/** The settings of Prettier that change a statement of one line. */
export interface CodeStyle {
  readonly semi: boolean
  readonly singleQuote: boolean
  readonly bracketSpacing: boolean
}

interface CommittedFile {
  readonly command: string
  readonly style: CodeStyle
  /** Comments that go before any code. */
  readonly notes?: readonly string[]
  /** A blank line goes between two sections. */
  readonly sections: ReadonlyArray<readonly Statement[]>
}

export function committedText({ command, style, notes = [], sections }: CommittedFile): string {
  const statements = sections.map((section) => section.flatMap((statement) => linesOf(statement, style)))
  const parts = [[generatedHeader(command), ...LINTERS_OFF, ...notes], ...statements]
  return `${parts.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n')}\n`
}

function linesOf({ text, from, isBlock, mayWrap, comment }: Statement, style: CodeStyle): string[] {
  const spaced = mayWrap || style.bracketSpacing ? text : text.replace('{ ', '{').replace(' }', '}')
  const code = `${spaced}${from === undefined ? '' : ` ${quoted(from, style)}`}${style.semi && !isBlock ? ';' : ''}`
  return [...(mayWrap ? ['// prettier-ignore'] : []), ...(comment ? [comment] : []), code]
}

/** Prettier takes the other kind of quote where that saves an escape. */
function quoted(text: string, { singleQuote }: CodeStyle): string {
  const excess = text.split("'").length - text.split('"').length
  if (excess < 0 || (excess === 0 && singleQuote)) return literal(text)
  return `"${literal(text).slice(1, -1).replaceAll("\\'", "'").replaceAll('"', '\\"')}"`
}

const PRETTIER_DEFAULTS: CodeStyle = { semi: true, singleQuote: false, bracketSpacing: true }
const MAX_SAMPLES = 20

const SCRIPTS = ['js', 'ts', 'mjs', 'mts', 'cjs', 'cts']
/** Each is looked up by name. Listing the directory would make `typewerk dev` restart for any new file in it. */
const SETTINGS_FILES = [
  '.prettierrc',
  ...['json', 'json5', 'yaml', 'yml', 'toml', ...SCRIPTS].map((extension) => `.prettierrc.${extension}`),
  ...SCRIPTS.map((extension) => `prettier.config.${extension}`),
]

/**
 * How Prettier would write `file`. Settings that are not plain JSON are not read. There the answer comes from
 * `samples`, some of the project's own files, which Prettier has formatted.
 */
export function codeStyleOf(file: string, samples: readonly string[]): CodeStyle {
  const settings = findUpwards(dirname(file), prettierSettingsIn)
  if (settings === undefined) return PRETTIER_DEFAULTS
  if (typeof settings === 'object' && settings !== null && !('overrides' in settings))
    return { ...PRETTIER_DEFAULTS, ...settings }
  for (const sample of samples.slice(0, MAX_SAMPLES)) {
    const text = textOf(sample)
    const imports = syntaxOf(sample, text)?.program.body.filter((node) => node.type === 'ImportDeclaration') ?? []
    const [first] = imports
    if (!first) continue
    const isTight = imports.some(({ specifiers: [name] }) => name && text[name.start - 1] === '{')
    return {
      semi: text[first.end - 1] === ';',
      singleQuote: text[first.source.start] === "'",
      bracketSpacing: !isTight,
    }
  }
  return PRETTIER_DEFAULTS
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
