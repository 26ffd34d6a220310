// `build` rewrites files in place, so it first makes sure that a compiler wrote them, and that their sources still exist.
import { basename, dirname, join, relative, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { disk } from '../../base/disk/file-system.js'
import { isTypeScript, typeScriptTwins } from '../../base/extensions.js'
import { ancestorsOf, isWithin, segmentsBelow } from '../../base/paths.js'
import { configAt, type Tsconfig } from '../../compile/project/tsconfig.js'
import { readSourceMap, sourceMapUrlIn } from '../../compile/source-map.js'
import { namedPackageOf, packageOf } from '../../node/package-json.js'
import { ADDED, type Output, type OutputFile, refusal } from './output.js'

/** A directory of one of these names is output by convention, whichever tool filled it. */
const OUTPUT_NAME = /^[._]?(?:dist|build|built|out|output|compiled)(?:[-_.].*)?$/
const PASS_OUT_DIR =
  'build rewrites files in place. Run tsc, and pass its outDir; or copy the files to dist, and pass that'

/** Before any file is read, since a project's own directory may be very large. */
export function checkNotProject(directory: string): void {
  const sign = ['tsconfig.json', '.git'].find((name) => disk.kindOf(join(directory, name)))
  const isProject = sign !== undefined || packageOf(directory)?.directory === directory
  if (isProject && !isDeclaredOutput(directory))
    throw refusal(
      `${directory} has a ${sign ?? 'package.json'}, so it is a project and no compiler's output`,
      PASS_OUT_DIR,
    )
}

export function checkCompiled(directory: string, { files, others }: Output): void {
  const typeScript = others.find(isTypeScript)
  if (typeScript) throw refusal(`${typeScript} is not compiled`, PASS_OUT_DIR)
  const users = files.filter(({ isTypes, typewerkImports }) => !isTypes && typewerkImports.length > 0)
  if (users.length === 0)
    throw refusal(`no compiled file in ${directory} imports typewerk`, 'Run tsc, and pass its outDir')
  const isCompiled = (file: OutputFile) =>
    sourceMapUrlIn(file.parsed) || sourceRootsFor(file.path, directory).length > 0
  if (!isDeclaredOutput(directory) && !users.some(isCompiled))
    throw refusal(
      `${users[0]?.path} seems to be written by hand: no tsconfig has it in its outDir, and it has no source`,
      PASS_OUT_DIR,
    )
}

/**
 * tsc deletes nothing, so the output of a renamed file would stay a name. This refuses the files that a compiler surely
 * wrote. It gives the others that have no source, which another tool may have put there.
 */
export function checkSourcesExist(directory: string, files: readonly OutputFile[]): string[] {
  const scripts = files.filter(({ isTypes }) => !isTypes)
  const users = scripts.filter(({ typewerkImports }) => typewerkImports.length > 0)
  const roots = users.flatMap(({ path }) => sourceRootsFor(path, directory))
  // If no setup module has a source either, this is not the machine that compiled them.
  const canFollowMaps = users.some(mappedSourceExists)
  const isStale = (file: OutputFile) => {
    const byMap = canFollowMaps ? mappedSourceExists(file) : undefined
    if (byMap !== undefined) return !byMap
    return roots.length > 0 && !roots.some((root) => hasSourceIn(root, file.path, directory))
  }
  const stale = scripts.filter(isStale)
  const isCompiled = (file: OutputFile) => users.includes(file) || (canFollowMaps && mappedSourceExists(file) === false)
  refuseStale(
    stale.filter(isCompiled).map(({ path }) => path),
    directory,
  )
  return stale.map(({ path }) => path)
}

export function refuseStale(paths: readonly string[], directory: string): void {
  if (paths.length === 0) return
  throw refusal(
    `the source of ${paths.join(', ')} is gone`,
    `Delete ${directory} and any .tsbuildinfo, and run tsc again. If another tool writes the file, give it to loader.ignore()`,
  )
}

/** A user's file may have the name of one that the build adds. */
export function checkNoneInTheWay(planned: Iterable<string>, directory: string, { added }: Output): void {
  for (const path of planned) {
    if (path.includes(`${ADDED}.`, directory.length) && disk.kindOf(path) && !added.includes(path))
      throw refusal(`${path} is not from typewerk build, which needs that name`, 'Rename it, or delete it')
  }
}

function isDeclaredOutput(directory: string): boolean {
  const home = homeOf(directory)
  const names = home === directory ? [basename(directory)] : segmentsBelow(home, directory)
  // A project may itself be called `build`, and src may hold a directory of that name.
  const isNamedSo =
    names.some((name) => OUTPUT_NAME.test(name)) && !isWithin(process.cwd(), directory) && names[0] !== 'src'
  return isNamedSo || configsFor(directory).length > 0
}

/** The directory of the package around it. */
function homeOf(directory: string): string {
  return (namedPackageOf(dirname(directory)) ?? packageOf(dirname(directory)))?.directory ?? directory
}

/** The tsconfig files above the directory whose `outDir` holds it, each with that `outDir`. */
function configsFor(directory: string): Array<{ config: Tsconfig; outDir: string }> {
  const home = homeOf(directory)
  const parents = [...ancestorsOf(dirname(directory))].filter((parent) => isWithin(parent, home))
  return parents.flatMap((parent) =>
    disk.list(parent).flatMap(({ name }) => {
      const config = /^tsconfig.*\.json$/.test(name) ? readableConfig(join(parent, name)) : undefined
      const outDir = config?.options.outDir && disk.realPath(resolve(parent, config.options.outDir))
      return config && outDir && outDir !== parent && isWithin(directory, outDir) ? { config, outDir } : []
    }),
  )
}

function readableConfig(path: string): Tsconfig | undefined {
  try {
    return configAt(path)
  } catch {
    // It may be for something else, and extend a config that is not installed.
    return undefined
  }
}

/** The directories that stand to the sources as `directory` does to the output, judged by where one file's source is. */
function sourceRootsFor(file: string, directory: string): string[] {
  const configured = configsFor(directory).flatMap(({ config: { path, options, roots }, outDir }) => {
    const rootDirs = options.rootDir ? [resolve(dirname(path), options.rootDir)] : [...roots, dirname(path)]
    return rootDirs.map((root) => join(root, relative(outDir, directory)))
  })
  const candidates = new Set([...configured, join(homeOf(directory), 'src')].map(disk.realPath))
  return [...candidates].filter((root) => root !== directory && hasSourceIn(root, file, directory))
}

function hasSourceIn(root: string, file: string, directory: string): boolean {
  const twin = join(root, relative(directory, file))
  // Other compilers than tsc may write `.mjs` or `.cjs` for a `.ts`.
  const plain = twin.replace(/\.[cm]js$/, '.js')
  return [twin, plain, `${plain}x`, ...typeScriptTwins(twin), ...typeScriptTwins(plain)].some(disk.kindOf)
}

/** `undefined` if the file has no map that leads to a file. */
function mappedSourceExists({ path, parsed }: OutputFile): boolean | undefined {
  const url = sourceMapUrlIn(parsed)
  const map = url ? readSourceMap(path, url) : undefined
  const [source] = map?.json.sources ?? []
  if (!map || !source || map.json.sourceRoot) return undefined
  if (URL.canParse(source) && !source.startsWith('file:')) return undefined
  const from = map.path ?? path
  const paths = [resolve(dirname(from), source), fileURLToPath(new URL(source, pathToFileURL(from)))]
  return paths.some(disk.kindOf)
}
