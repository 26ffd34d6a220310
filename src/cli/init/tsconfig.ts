// What a tsconfig must say for `tsc` to build a server. The one from `tsc --init` has no outDir and no types for Node.
import { join, relative, resolve } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { readText } from '../../base/disk/read-text.js'
import { NEWEST_TARGET, yearOf } from '../../compile/options.js'
import { configAt, type Tsconfig } from '../../compile/project/tsconfig.js'
import type { Format } from '../../node/loaded-module.js'
import type { Change } from './change.js'
import { withValue } from './jsonc.js'
import { ENTRY, TEST } from './template.js'

/** The build empties its output directory, so only one with such a name is taken over. */
const OUTPUTS = ['dist', 'build', 'out']

function tsconfigIn(directory: string): Tsconfig | undefined {
  const path = join(directory, 'tsconfig.json')
  return disk.kindOf(path) === 'file' ? configAt(path) : undefined
}

/** For a project that has code. Its tsconfig may extend a package that is yet to be installed, which must not stop init. */
export function optionsIfReadable(directory: string): Tsconfig['options'] {
  try {
    return tsconfigIn(directory)?.options ?? {}
  } catch {
    return {}
  }
}

export function outDirFor(directory: string): string {
  const given = relative(directory, resolve(directory, tsconfigIn(directory)?.options.outDir ?? 'dist'))
  return OUTPUTS.includes(given) ? given : 'dist'
}

/** For a project that has no code yet, so nothing depends on the options that this changes. */
export function mendTsconfig(directory: string, format: Format): Change[] {
  const config = tsconfigIn(directory)
  if (!config) return []
  const hasRightFiles = config.includes(join(directory, ENTRY)) && !config.includes(join(directory, TEST))
  const settings: Array<[path: string[], value: unknown]> = Object.entries(optionsToSet(directory, config, format))
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => [['compilerOptions', name], value])
  if (!hasRightFiles) settings.push([['include'], ['src']])
  if (settings.length === 0) return []
  const text = settings.reduceRight((json, [path, value]) => withValue(json, path, value), readText(config.path))
  const summary = `set ${settings.map(([path, value]) => `"${path.at(-1)}": ${JSON.stringify(value)}`).join(', ')}`
  return [{ path: config.path, text, summary }]
}

function optionsToSet(directory: string, { options }: Tsconfig, format: Format): Record<string, unknown> {
  const outDir = outDirFor(directory)
  const unlessAt = (given: string | undefined, wanted: string) =>
    given !== undefined && resolve(directory, given) === join(directory, wanted) ? undefined : wanted
  const off = (isInTheWay: boolean | undefined) => (isInTheWay ? false : undefined)
  const { module = '', moduleResolution, target, lib, types = [] } = options
  const followsNode = (name: string) => /^node(?:1[68]|20|next)$/i.test(name)
  const isRecent = (name: string) => /^es(?:\d+|next)$/i.test(name) && yearOf(name) >= NEWEST_TARGET
  return {
    rootDir: unlessAt(options.rootDir, 'src'),
    outDir: unlessAt(options.outDir, outDir),
    types: types.includes('node') ? undefined : [...types, 'node'],
    module: followsNode(module) ? undefined : 'nodenext',
    moduleResolution: moduleResolution === undefined || followsNode(moduleResolution) ? undefined : 'nodenext',
    target: target === undefined || isRecent(target) ? undefined : `es${NEWEST_TARGET}`,
    lib: lib === undefined || lib.some(isRecent) ? undefined : [...lib, `es${NEWEST_TARGET}`],
    noEmit: off(options.noEmit),
    emitDeclarationOnly: off(options.emitDeclarationOnly),
    allowImportingTsExtensions: off(options.allowImportingTsExtensions && !options.rewriteRelativeImportExtensions),
    // It forbids `import` in a CommonJS package, which is what `npm init` makes.
    verbatimModuleSyntax: off(options.verbatimModuleSyntax && format === 'commonjs'),
    // If tsc's record outlived the output, the next build would write nothing.
    tsBuildInfoFile:
      options.incremental || options.composite
        ? unlessAt(options.tsBuildInfoFile, `${outDir}/.tsbuildinfo`)
        : undefined,
  }
}

/** In a project that has code, the tsconfig is the user's to change. This tells of what `tsc --init` leaves undone. */
export function tsconfigAdvice(directory: string): string[] {
  const { types, outDir, noEmit, emitDeclarationOnly } = optionsIfReadable(directory)
  if (types?.length !== 0 || noEmit || emitDeclarationOnly) return []
  const output = outDir === undefined ? ', and an "outDir" such as "dist", with its "rootDir"' : ''
  return [`For tsc to build a server, tsconfig.json needs "types": ["node"]${output}`]
}
