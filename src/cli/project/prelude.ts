import { createRequire } from 'node:module'
import { join, resolve } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { tryResolve } from '../../compile/project/resolve.js'
import { stringValue } from '../../compile/syntax/walk.js'
import { nodesIn } from '../../generate/source/syntax.js'
import { sourceAt } from './files.js'
import { homeOfTarget } from './programs.js'
import { scriptsOf } from './scripts.js'

/** Packages that an entry loads for the sake of other files, and that touch nothing outside the process. */
const PRELUDES: Readonly<Record<string, string>> = {
  dotenv: 'dotenv/config',
  'dotenv/config': 'dotenv/config',
  'dotenv-expand/config': 'dotenv-expand/config',
  'dotenv-flow/config': 'dotenv-flow/config',
  '@dotenvx/dotenvx/config': '@dotenvx/dotenvx/config',
  'reflect-metadata': 'reflect-metadata',
}

/** Gives the files what the entry and its script would have: without it they fail for a reason of our making. */
export function prepareAsEntryWould(target: string): void {
  const home = homeOfTarget(target)
  if (home === undefined) return
  const { starts, entries } = scriptsOf(home)
  const [words = []] = starts
  const envFiles: string[] = []
  for (const [index, word] of words.entries()) {
    const [, name = word, value = words[index + 1] ?? ''] = /^([^=]+)=(.*)/.exec(word) ?? []
    if (/^[A-Z][A-Z\d_]*=[^$]*$/.test(word)) process.env[name] ??= value
    if (name.startsWith('--env-file')) envFiles.unshift(resolve(home, value))
  }
  // The last file wins, and this call never replaces a variable.
  for (const file of envFiles) if (disk.kindOf(file) === 'file') process.loadEnvFile(file)

  // `nest start` names no file.
  const started = [...starts.flat(), 'src/main.ts'].flatMap((word) => sourceAt(word, home) ?? [])
  const early = (started.length > 0 ? started : [...entries]).filter((file) => file !== target)
  const specifiers = [...early, ...early.flatMap(importsForEffect)].flatMap((file) =>
    ['dotenv', 'reflect-metadata'].flatMap((word) => nodesIn(file, word)).map(stringValue),
  )
  const require = createRequire(join(home, 'package.json'))
  for (const specifier of [...words.flatMap((word) => word.split('=')), ...specifiers]) {
    try {
      if (specifier !== undefined && Object.hasOwn(PRELUDES, specifier)) require(PRELUDES[specifier] as string)
    } catch {
      // It is not installed, and the files that need it will say so.
    }
  }
}

/** As in `import './env.js'`. */
function importsForEffect(file: string): string[] {
  return nodesIn(file, 'import').flatMap((node) =>
    node.type === 'ImportDeclaration' && node.specifiers.length === 0 && node.source.value.startsWith('.')
      ? (tryResolve(node.source.value, file) ?? [])
      : [],
  )
}
