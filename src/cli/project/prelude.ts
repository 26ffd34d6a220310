import { createRequire } from 'node:module'
import { join, resolve } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { isWithin } from '../../base/paths.js'
import { tryResolve } from '../../compile/project/resolve.js'
import { stringValue } from '../../compile/syntax/walk.js'
import { nodesIn } from '../../generate/source/syntax.js'
import { importedFrom, packageDirOf, sourceAt } from './files.js'
import { scriptsOf } from './scripts.js'

/** Packages that an entry imports to prepare the process for other files. They are safe to load in its place. */
const PRELUDES: Readonly<Record<string, string>> = {
  dotenv: 'dotenv/config',
  'dotenv/config': 'dotenv/config',
  'dotenv-expand/config': 'dotenv-expand/config',
  'dotenv-flow/config': 'dotenv-flow/config',
  '@dotenvx/dotenvx/config': '@dotenvx/dotenvx/config',
  'reflect-metadata': 'reflect-metadata',
}

/**
 * The entry is not run, but the files may rely on what it and its script set up: variables, `.env` files and
 * `reflect-metadata`. Without those, a sound file would fail only because a command has loaded it.
 */
export function prepareAsEntryWould(target: string): void {
  const packageDir = packageDirOf(target)
  if (packageDir === undefined) return
  const { starts, entries } = scriptsOf(packageDir)
  const [script = []] = starts
  // In `A=1 node migrate.js && node server.js`, the server gets no A. If no command shows as the server's, all count.
  const own = script.findLast((command) => [...importedFrom(command.entries)].some((file) => isWithin(file, target)))
  const commands = own ? [own] : script
  // A variable that the user has set for this command wins, as in `NODE_ENV=test typewerk console`.
  for (const { variables } of commands.toReversed())
    for (const [name, value] of Object.entries(variables)) if (value !== undefined) process.env[name] ??= value
  const words = script.flatMap((command) => command.words).flatMap((word) => word.split(/=(.*)/s, 2))
  const envFiles = words
    .filter((_, index) => words[index - 1]?.startsWith('--env-file'))
    .map((path) => resolve(packageDir, path))
  // The last file wins, and this call never replaces a variable.
  for (const file of envFiles.reverse()) if (disk.kindOf(file) === 'file') process.loadEnvFile(file)

  // `nest start` names no file.
  const started = [...starts.flat().flatMap((command) => command.words), 'src/main.ts'].flatMap(
    (word) => sourceAt(word, packageDir) ?? [],
  )
  const early = (started.length > 0 ? started : [...entries]).filter((file) => file !== target)
  const specifiers = [...early, ...early.flatMap(importsForEffect)].flatMap((file) =>
    ['dotenv', 'reflect-metadata'].flatMap((word) => nodesIn(file, word)).map(stringValue),
  )
  const require = createRequire(join(packageDir, 'package.json'))
  for (const specifier of [...words, ...specifiers]) {
    try {
      if (specifier !== undefined && Object.hasOwn(PRELUDES, specifier)) require(PRELUDES[specifier] as string)
    } catch {
      // It is not installed, and the files that need it will say so.
    }
  }
}

/** The files that are imported only for what they do, as in `import './env.js'`. */
function importsForEffect(file: string): string[] {
  return nodesIn(file, 'import').flatMap((node) =>
    node.type === 'ImportDeclaration' && node.specifiers.length === 0 && node.source.value.startsWith('.')
      ? (tryResolve(node.source.value, file) ?? [])
      : [],
  )
}
