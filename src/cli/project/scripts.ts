// What a package's own package.json runs.

import { basename } from 'node:path'
import { commandsIn, type ShellCommand } from '../../base/shell.js'
import { fieldsIn, stringsIn, wordsIn } from '../../generate/source/own-package.js'
import { sourceAt } from './files.js'

/** Any other tool may only read the files that it is given, as a linter or a schema generator does. */
export const RUNNERS = new Set([
  ...['node', 'nodemon', 'node-dev', 'tsx', 'ts-node', 'ts-node-esm', 'ts-node-dev', 'tsnd', 'babel-node', 'vite-node'],
  ...['jiti', 'esno', 'esr', 'wds', 'bun', 'deno', 'pm2', 'pm2-runtime', 'forever'],
])
/** The file after one of these is loaded for what it sets up or exports. */
export const MODULE_FLAGS = new Set([
  ...['--import', '--require', '-r', '--loader', '--experimental-loader', '--preload'],
  ...['--config', '-c', '--dataSource', '-d'],
])

export interface Scripts {
  /** The files that are run as programs. */
  readonly entries: ReadonlySet<string>
  /** Files that may be programs or modules: `main`, and all that a script names. */
  readonly modules: ReadonlySet<string>
  /** The commands of each script that starts the application, those for development first. */
  readonly starts: ReadonlyArray<readonly ScriptCommand[]>
}

interface ScriptCommand extends ShellCommand {
  /** The files that it runs as programs. */
  readonly entries: readonly string[]
}

export function scriptsOf(packageDir: string | undefined): Scripts {
  if (packageDir === undefined) return { entries: new Set(), modules: new Set(), starts: [] }
  const { name, version, main, bin, scripts } = fieldsIn(packageDir)
  // The extension may be left out, as in `node dist/main`.
  const fileAt = (path: string) =>
    sourceAt(path, packageDir) ?? (path.includes('/') ? sourceAt(`${path}.js`, packageDir) : undefined) ?? []
  const fromNpm = { npm_package_name: stringsIn(name)[0], npm_package_version: stringsIn(version)[0] }
  const commandsOf = (script: string) =>
    commandsIn(script, fromNpm).map((command) => ({ ...command, entries: pathsRunBy(command).flatMap(fileAt) }))
  const { dev, 'start:dev': startDev, start } = Object(scripts)
  const run = stringsIn(scripts)
    .flatMap(commandsOf)
    .flatMap(({ entries }) => entries)
  return {
    entries: new Set([...stringsIn(bin).flatMap(fileAt), ...run]),
    modules: new Set([...stringsIn(main), ...wordsIn(scripts)].flatMap(fileAt)),
    starts: stringsIn([dev, startDev, start]).map(commandsOf),
  }
}

/** The words that may name a program which the command runs. */
function pathsRunBy({ words }: ShellCommand): string[] {
  const parts = words.flatMap((word) => word.split('='))
  const isRunner = words.some((word, index) =>
    word === 'typewerk' ? ['run', 'dev'].includes(words[index + 1] ?? '') : RUNNERS.has(basename(word)),
  )
  return isRunner ? parts.filter((_, index) => !MODULE_FLAGS.has(parts[index - 1] ?? '')) : []
}
