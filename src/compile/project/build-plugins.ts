// A project's build may do more than tsc: the Nest CLI runs plugins, and ts-patch runs transformers. We run neither.

import { dirname, join } from 'node:path'
import { fs } from '../../base/builtins.js'
import { disk } from '../../base/disk/file-system.js'
import { isTypeScript } from '../../base/extensions.js'
import { findUpwards, isInNodeModules } from '../../base/paths.js'
import { warnOnce } from '../../base/warn.js'
import { type Tsconfig, tsconfigOf } from './tsconfig.js'

/** It turns `paths` into relative imports, which we resolve to the same files. */
const HARMLESS = 'typescript-transform-paths'

const checked = new Set<string>()

/** Call it for a file that is about to run. It warns once for each config whose plugins would change the code. */
export function warnOfBuildPlugins(file: string): void {
  const config = isTypeScript(file) && !isInNodeModules(file) ? readableConfigOf(file) : undefined
  if (!config || checked.has(config.path)) return
  const { path, options } = config
  checked.add(path)
  // Each thread of the program would repeat it. The hook thread has no port, and compiles for the main one.
  if (process.getBuiltinModule('node:worker_threads').parentPort) return
  // An entry without `transform` is for the editor. One with `afterDeclarations` changes only the .d.ts files.
  const transformers = listIn(options.plugins).filter((plugin) => plugin?.transform && !plugin.afterDeclarations)
  warn(
    path,
    transformers.map(({ transform }) => transform).filter((name) => name !== HARMLESS),
  )

  const nestConfig = findUpwards(dirname(path), nestConfigIn)
  if (nestConfig) warn(nestConfig, nestPluginsIn(nestConfig))
}

function readableConfigOf(file: string): Tsconfig | undefined {
  try {
    return tsconfigOf(file)
  } catch {
    // Compiling the file reports the error.
    return undefined
  }
}

/** `null` ends the search at the root of the package. */
function nestConfigIn(directory: string): string | null | undefined {
  const found = ['nest-cli.json', '.nest-cli.json']
    .map((name) => join(directory, name))
    .find((path) => disk.kindOf(path))
  return found ?? (disk.kindOf(join(directory, 'package.json')) ? null : undefined)
}

function nestPluginsIn(file: string): unknown[] {
  try {
    const config = JSON.parse(fs.readFileSync(file, 'utf8').trim())
    const projects: Array<typeof config> = [config, ...Object.values(config.projects ?? {})]
    return projects
      .flatMap((project) => listIn(project?.compilerOptions?.plugins))
      .map((plugin) => plugin?.name ?? plugin)
  } catch {
    // The Nest CLI can't read it either, so it runs no plugin.
    return []
  }
}

function listIn(value: unknown): Array<Record<string, unknown>> {
  return Array.isArray(value) ? value : []
}

function warn(file: string, plugins: readonly unknown[]): void {
  if (plugins.length === 0) return
  warnOnce(
    `${file} has the build run ${[...new Set(plugins)].join(' and ')}, but Typewerk compiles as plain tsc does, without plugins. ` +
      'If the program needs what they add, keep the build running with --watch, and run its output: typewerk dev dist/main.js. ' +
      'If not, pass --disable-warning=TYPEWERK_BUILD_PLUGIN.',
    { code: 'TYPEWERK_BUILD_PLUGIN', subject: file },
  )
}
