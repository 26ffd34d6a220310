// What a package's own package.json says of how it is built and used.

import { basename, dirname, join, resolve } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { readText } from '../../base/disk/read-text.js'
import { typeScriptTwins } from '../../base/extensions.js'
import { commandsIn } from '../../base/shell.js'
import { parseJson } from '../../base/text/json.js'
import { sourceOfOutput } from '../../compile/project/resolve.js'
import { configAt, tsconfigOf } from '../../compile/project/tsconfig.js'
import { namedPackageOf } from '../../node/package-json.js'

/** These rewrite declarations into a form that an alias can't be merged with, and may rename the files. */
const DECLARATION_BUNDLERS = ['tsup', 'tsdown']

/** If something other than tsc writes the declarations of a package's entry, the name that they will be found by. */
export function nameAfterBundling(entry: string): string | undefined {
  const { directory, name } = namedPackageOf(dirname(entry)) ?? {}
  if (directory === undefined || name === undefined) return undefined
  const { exports, devDependencies, scripts } = fieldsIn(directory)
  const hasMainExport = typeof exports === 'string' || Object.keys(exports ?? {}).some((key) => !key.startsWith('./'))
  const isBuiltElsewhere = hasMainExport && !isBuiltByTsc(directory, entry, wordsIn(scripts))
  const tools = [...Object.keys(devDependencies ?? {}), ...wordsIn(scripts)]
  return isBuiltElsewhere || DECLARATION_BUNDLERS.some((tool) => tools.includes(tool)) ? name : undefined
}

/** Whether a tsconfig makes an export of the package from a source. The build may have one of its own. */
function isBuiltByTsc(directory: string, entry: string, wordsOfScripts: readonly string[]): boolean {
  const others = ['tsconfig.build.json', ...wordsOfScripts.filter((word) => basename(word).startsWith('tsconfig'))]
  const existing = others.map((path) => resolve(directory, path)).filter((path) => disk.kindOf(path) === 'file')
  const configs = [tsconfigOf(entry), ...existing.map((path) => configAt(path))]
  const sources = exportedPaths(directory).flatMap((path) =>
    configs.flatMap((config) => (config && sourceOfOutput(path, config)) ?? []),
  )
  return sources.some((path) => [path, ...typeScriptTwins(path)].some((file) => disk.kindOf(file) === 'file'))
}

/** The files that a user of the package can import. A path may have a `*`. */
export function exportedPaths(from: string): string[] {
  const { directory } = namedPackageOf(from) ?? {}
  if (directory === undefined) return []
  const { exports, main } = fieldsIn(directory)
  return stringsIn([exports, main]).map((path) => resolve(directory, path))
}

/** The words of some scripts. `--config=a.js` counts as two. */
export function wordsIn(scripts: unknown): string[] {
  const commands = stringsIn(scripts).flatMap((script) => commandsIn(script))
  return commands.flatMap(({ words }) => words).flatMap((word) => word.split('='))
}

/** Tells whether a user of the package can import a file. */
export function publicFilesOf(directory: string): (file: string) => boolean {
  const patterns = exportedPaths(directory).map((path) => path.split('*'))
  return (file) =>
    patterns.some(([before = '', after]) =>
      after === undefined ? file === before : file.startsWith(before) && file.endsWith(after),
    )
}

/** All the strings in a field of package.json, however deeply it nests them. */
export function stringsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value]
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(stringsIn) : []
}

/** The package.json in a directory. */
export function fieldsIn(directory: string): Record<string, unknown> {
  const file = join(directory, 'package.json')
  return (parseJson(file, readText(file)) ?? {}) as Record<string, unknown>
}
