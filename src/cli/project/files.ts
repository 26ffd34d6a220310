import { basename, dirname, relative, resolve } from 'node:path'
import { disk, type Kind, listIfReadable } from '../../base/disk/file-system.js'
import { isDeclarationFile, isTypeScript, SOURCE_EXTENSION, typeScriptTwins } from '../../base/extensions.js'
import { reachable } from '../../base/graph.js'
import { childPath, isWithin } from '../../base/paths.js'
import { tsconfigOf } from '../../compile/project/tsconfig.js'
import { GENERATED_MARK, generatedHeader } from '../../generate/generated-file.js'
import { textOf } from '../../generate/source/syntax.js'
import { packageOf } from '../../node/package-json.js'
import { importsIfSound } from '../../run/static-imports.js'

const NOT_THE_APPLICATION = /^(?:\..*|node_modules|__tests__|__mocks__)$|\.(?:d|test|spec)\./
const NOT_AT_THE_TOP = /^(?:dist|build|out|coverage|tests?|spec|e2e)$/
const OUTPUT = ['dist', 'build', 'out', 'coverage']

/** The directory of the package that a file or a directory belongs to. */
export function packageDirOf(path: string): string | undefined {
  return packageOf(path)?.directory
}

/** What a file imports statically. One that can't be compiled is for a load to report. */
export function importsOf(file: string): readonly string[] {
  return importsIfSound(file).files
}

/** Whether the path is named as generated code is: `app.gen.ts`, or a file in `app.gen`. */
export function isGeneratedPath(path: string): boolean {
  return /\.gen(?:[./\\]|$)/.test(path)
}

/** Whether Typewerk wrote the file; with `command`, whether that command did. */
export function isGenerated(file: string, command?: string): boolean {
  return isGeneratedPath(file) && textOf(file).includes(command ? generatedHeader(command) : GENERATED_MARK)
}

/** The entries, and all the handwritten files of their own package that they lead to. `accepts` can end a path. */
export function importedFrom(entries: Iterable<string>, accepts = (_file: string) => true): Set<string> {
  return reachable(entries, (file) =>
    importsOf(file).filter((next) => packageDirOf(next) === packageDirOf(file) && !isGenerated(next) && accepts(next)),
  )
}

/** The real path of the module that package.json means by `path`. For `dist/main.js` that is `src/main.ts`. */
export function sourceAt(path: string, packageDir: string): string | undefined {
  if (!SOURCE_EXTENSION.test(path) || isDeclarationFile(path)) return undefined
  const built = /^(?:\.\/)?(?:dist|build|out|lib)\/(?:(?:esm|cjs|src)\/)?(.*)/.exec(path)?.[1]
  const sources = built ? [`src/${built}`, `src/${built.replace(/\.[cm]js$/, '.js')}`, built] : []
  const spellings = [...sources, path].flatMap((spelling) => [...typeScriptTwins(spelling), spelling])
  const found = spellings.map((spelling) => resolve(packageDir, spelling)).find((file) => disk.kindOf(file) === 'file')
  return found && disk.realPath(found)
}

/** The source files of the package in `packageDir`, without its tests and its output. */
export function sourcesIn(packageDir: string, target: string): string[] {
  const outDir = outDirOf(target)
  const isAtTheTop = (path: string) => dirname(path) === packageDir && NOT_AT_THE_TOP.test(basename(path))
  return sourcesBelow(
    packageDir,
    (path) => !NOT_THE_APPLICATION.test(basename(path)) && path !== outDir && !isAtTheTop(path),
  )
}

/** Every handwritten source file of the package, with its tests, scripts and declarations. */
export function allSourcesIn(packageDir: string, target: string): string[] {
  const outputs = [...OUTPUT.map((name) => childPath(packageDir, name)), outDirOf(target) ?? []].flat()
  // `build` may hold scripts as well, and no build writes TypeScript.
  const isOutput = (file: string) =>
    (!isTypeScript(file) || isDeclarationFile(file)) &&
    outputs.some((directory) => isWithin(file, directory) && !isWithin(target, directory))
  return allFilesIn(packageDir).filter((file) => !isOutput(file) && !isGeneratedPath(relative(packageDir, file)))
}

/** The source files of the package that Typewerk has written. */
export function generatedIn(packageDir: string): string[] {
  return allFilesIn(packageDir).filter((file) => isGenerated(file))
}

function allFilesIn(packageDir: string): string[] {
  return sourcesBelow(packageDir, (path, kind) => kind === 'file' || !/^(?:\.|node_modules$)/.test(basename(path)))
}

function outDirOf(target: string): string | undefined {
  const config = tsconfigOf(target)
  return config?.options.outDir && resolve(dirname(config.path), config.options.outDir)
}

/** It follows no link, enters no other package, and leaves out a compiled file beside its source. */
function sourcesBelow(packageDir: string, accepts: (path: string, kind: Kind) => boolean): string[] {
  const visit = (directory: string): string[] => {
    const listing = listIfReadable(directory)
    const paths = new Set(listing.map(({ name }) => childPath(directory, name)))
    if (directory !== packageDir && listing.some(({ name }) => name === 'package.json')) return []
    return listing.flatMap(({ name, kind, target: linkTarget }) => {
      const path = childPath(directory, name)
      if (linkTarget || !accepts(path, kind)) return []
      if (kind === 'directory') return visit(path)
      return SOURCE_EXTENSION.test(name) && !typeScriptTwins(path).some((twin) => paths.has(twin)) ? path : []
    })
  }
  return visit(packageDir)
}
