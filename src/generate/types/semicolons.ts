import { dirname, join } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { syntaxOf, textOf } from '../source/syntax.js'

const MAX_SAMPLES = 20

const SCRIPTS = ['js', 'ts', 'mjs', 'mts', 'cjs', 'cts']
/** They are asked for by name, since `typewerk dev` restarts for new files in a directory that has been listed. */
const SETTINGS_FILES = [
  '.prettierrc',
  ...['json', 'json5', 'yaml', 'yml', 'toml', ...SCRIPTS].map((extension) => `.prettierrc.${extension}`),
  ...SCRIPTS.map((extension) => `prettier.config.${extension}`),
]

/**
 * Whether Prettier ends the statements of `file` with semicolons, which it sees to even where it is told to ignore
 * them. Settings that are not plain JSON are not read: `samples`, which Prettier has formatted, show their effect.
 */
export function wantsSemicolons(file: string, samples: readonly string[]): boolean {
  const settings = prettierSettings(dirname(file))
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

/** The nearest ones. `null` if they are not JSON. */
function prettierSettings(directory: string): unknown {
  const inPackage = jsonIn(join(directory, 'package.json'))?.prettier
  if (inPackage !== undefined) return inPackage
  const own = SETTINGS_FILES.map((name) => join(directory, name)).find(disk.kindOf)
  if (own) return jsonIn(own)
  return dirname(directory) === directory ? undefined : prettierSettings(dirname(directory))
}

function jsonIn(file: string): Record<string, unknown> | null {
  try {
    return JSON.parse(textOf(file))
  } catch {
    return null
  }
}
