import { basename, dirname, resolve } from 'node:path'
import { disk, listIfReadable } from '../../base/disk/file-system.js'
import { isDeclarationFile, SOURCE_EXTENSION, typeScriptTwins } from '../../base/extensions.js'
import { reachable } from '../../base/graph.js'
import { childPath } from '../../base/paths.js'
import { tsconfigOf } from '../../compile/project/tsconfig.js'
import { GENERATED_MARK, generatedHeader } from '../../generate/generated-file.js'
import { textOf } from '../../generate/source/syntax.js'
import { packageOf } from '../../node/package-json.js'
import { importsIfSound } from '../../run/static-imports.js'

const NOT_THE_APPLICATION = /^(?:\..*|node_modules|__tests__|__mocks__)$|\.(?:d|test|spec)\./
const NOT_AT_THE_TOP = /^(?:dist|build|out|coverage|tests?|spec|e2e)$/

/** The directory of the package that a file or a directory belongs to. */
export function packageDirOf(path: string): string | undefined {
  return packageOf(path)?.directory
}

/** What a file imports statically. One that can't be compiled is for a load to report. */
export function importsOf(file: string): readonly string[] {
  return importsIfSound(file).files
}

/** Whether Typewerk wrote the file; with `command`, whether that command did. */
export function isGenerated(file: string, command?: string): boolean {
  return basename(file).includes('.gen.') && textOf(file).includes(command ? generatedHeader(command) : GENERATED_MARK)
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
  const config = tsconfigOf(target)
  const outDir = config?.options.outDir && resolve(dirname(config.path), config.options.outDir)
  const visit = (directory: string): string[] => {
    const listing = listIfReadable(directory)
    const paths = new Set(listing.map(({ name }) => childPath(directory, name)))
    if (directory !== packageDir && listing.some(({ name }) => name === 'package.json')) return []
    return listing.flatMap(({ name, kind, target: linkTarget }) => {
      const path = childPath(directory, name)
      if (linkTarget || NOT_THE_APPLICATION.test(name) || path === outDir) return []
      if (kind === 'directory') return directory === packageDir && NOT_AT_THE_TOP.test(name) ? [] : visit(path)
      return SOURCE_EXTENSION.test(name) && !typeScriptTwins(path).some((twin) => paths.has(twin)) ? path : []
    })
  }
  return visit(packageDir)
}
