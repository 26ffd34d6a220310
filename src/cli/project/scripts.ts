// What a package's own package.json runs.
import { basename } from 'node:path'
import { fieldsIn, stringsIn } from '../../generate/source/own-package.js'
import { sourceAt } from './files.js'

/** Any other tool may only read the files that it is given, as a linter or a schema generator does. */
const RUNNERS = new Set([
  ...['node', 'nodemon', 'node-dev', 'tsx', 'ts-node', 'ts-node-esm', 'ts-node-dev', 'tsnd', 'babel-node', 'vite-node'],
  ...['jiti', 'esno', 'esr', 'wds', 'bun', 'deno', 'pm2', 'pm2-runtime', 'forever'],
])
/** The file after one of these is loaded for what it sets up or exports. */
const MODULE_FLAGS = new Set(['--import', '--require', '-r', '--loader', '--config', '-c', '--dataSource', '-d'])

export interface Scripts {
  /** The files that are run as programs. */
  readonly entries: ReadonlySet<string>
  /** Files that may be programs or modules: `main`, and those that a flag or another tool is given. */
  readonly modules: ReadonlySet<string>
  /** The words of the scripts that start the application, those for development first. */
  readonly starts: ReadonlyArray<readonly string[]>
}

export function scriptsOf(home: string | undefined): Scripts {
  const found = { entries: new Set<string>(), modules: new Set<string>(), starts: [] as string[][] }
  if (home === undefined) return found
  const { main, bin, scripts } = fieldsIn(home)
  const add = (files: Set<string>, path: string) => {
    // As in `node dist/main`.
    const source = sourceAt(path, home) ?? (path.includes('/') ? sourceAt(`${path}.js`, home) : undefined)
    if (source) files.add(source)
  }
  for (const path of stringsIn(bin)) add(found.entries, path)
  for (const path of stringsIn(main)) add(found.modules, path)
  for (const [name, script] of Object.entries(scripts ?? {})) {
    const commands = String(script)
      .split(/[&|;]+/)
      .map((command) => command.split(/[\s'"]+/).filter(Boolean))
    for (const words of commands) {
      const parts = words.flatMap((word) => word.split('='))
      const isRunner = runsFiles(words)
      for (const [index, part] of parts.entries())
        add(isRunner && !MODULE_FLAGS.has(parts[index - 1] ?? '') ? found.entries : found.modules, part)
    }
    if (/^(?:start:)?dev$/.test(name)) found.starts.unshift(commands.flat())
    else if (name === 'start') found.starts.push(commands.flat())
  }
  return found
}

function runsFiles(words: readonly string[]): boolean {
  return words.some((word, index) =>
    word === 'typewerk' ? ['run', 'dev'].includes(words[index + 1] ?? '') : RUNNERS.has(basename(word)),
  )
}
