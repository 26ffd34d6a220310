import { createRequire, isBuiltin } from 'node:module'
import { basename, dirname, isAbsolute, join, relative, resolve as resolvePath } from 'node:path'
import { fileURLToPath } from 'node:url'
import { inspector } from '../../autoload/loader/inspection.js'
import { fs } from '../../base/builtins.js'
import { disk } from '../../base/disk/file-system.js'
import { fromDisk, heldCopies, heldFile, wasAbsent } from '../../base/disk/held.js'
import { moduleNotFound } from '../../base/disk/read-text.js'
import { sourceEvents } from '../../base/disk/source-events.js'
import { untilReload } from '../../base/disk/until-reload.js'
import { codeOf } from '../../base/errors.js'
import {
  compiledTwin,
  isDeclarationFile,
  isTypeScript,
  SOURCE_EXTENSION,
  typeScriptTwins,
} from '../../base/extensions.js'
import { packageNameIn } from '../../base/package-name.js'
import { childPath, findUpwards, isInNodeModules, isWithin } from '../../base/paths.js'
import { canResolveAsImport, resolveAsImport } from '../../node/as-importer.js'
import type { Format } from '../../node/loaded-module.js'
import { supportPlugAndPlay } from '../../node/old-node.js'
import { declaredFormat, packageOf } from '../../node/package-json.js'
import { missingYarnTarget } from '../../node/plug-n-play.js'
import { conditionsFor, editedImportTarget } from './package-imports.js'
import { type Tsconfig, tsconfigOf } from './tsconfig.js'

// Whatever resolves imports goes on to have Node link packages synchronously: the user's, and the compiler.
supportPlugAndPlay()

/** What `require` would try after tsc comes first, in its order. */
const EXTENSIONS = ['.ts', '.tsx', '.js', '.jsx', '.json', '.node', '.mts', '.mjs', '.cts', '.cjs']

export interface Resolution {
  /** A real path, or a URL such as `node:fs`. */
  readonly id: string
  /** The path before links were resolved. */
  readonly path: string
  /** The `?query` and `#hash` of an ES specifier. Each makes an instance of its own. */
  readonly query?: string
  /** Whether Node itself gives this answer for the specifier, and so can be handed the specifier as it is. */
  readonly byNode?: boolean
  /** Whether an extension or an index had to be added to a path. */
  readonly guessed?: boolean
}

/** Takes each path that was tried and is not there. A file created at one would change the answer. */
type Missed = (path: string) => void

/** Finds what a specifier means in `importer`: by TypeScript's rules in the project, by Node's own in packages. */
export function resolve(specifier: string, importer: string, format: Format, missed?: Missed): Resolution {
  const substitute = inspector()?.substituteFor(specifier, importer)
  if (substitute) return { id: substitute, path: substitute }
  const found = findHeldOrNew(specifier, importer, format, missed)
  if (found) return found
  throw moduleNotFound(specifier, importer, format === 'module' ? 'ERR_MODULE_NOT_FOUND' : 'MODULE_NOT_FOUND')
}

/** For looking at a graph without loading it: what can't be resolved is reported when it is loaded. */
export function tryResolve(specifier: string, importer: string, format = declaredFormat(importer) ?? 'module') {
  try {
    return findHeldOrNew(specifier, importer, format)?.id
  } catch {
    return undefined
  }
}

/** The program itself may have just written the file. */
function findHeldOrNew(...request: Parameters<typeof find>): Resolution | undefined {
  return find(...request) ?? (heldCopies.size > 0 ? fromDisk(() => find(...request)) : undefined)
}

function find(specifier: string, importer: string, format: Format, missed?: Missed): Resolution | undefined {
  if (isBuiltin(specifier)) return atUrl(specifier.startsWith('node:') ? specifier : `node:${specifier}`)
  const own = resolveInProject(specifier, importer, missed)
  if (own || isPath(specifier)) return own
  // An alias into node_modules is there for the types. Where the package's exports have an answer, Node goes by that.
  const aliased = findAlias(specifier, importer, true)
  if (aliased && askNodeQuietly(specifier, importer, format) === undefined) return aliased
  const found = findPackage(specifier, importer, format, missed)
  sourceEvents.wantsPackage.tell(specifier, importer, found?.id, format === 'module')
  return found
}

export function isPath(specifier: string): boolean {
  return /^(?:\.\.?(?:[\\/]|$)|file:)/.test(specifier) || isAbsolute(specifier)
}

/** The half of resolving that needs no answer from Node: a path, or an alias of the tsconfig. */
export function resolveInProject(specifier: string, importer: string, missed?: Missed): Resolution | undefined {
  if (!isPath(specifier)) return isBuiltin(specifier) ? undefined : findAlias(specifier, importer, false, missed)
  if (missed) return findPath(specifier, importer, missed)
  const known = knownPaths(dirname(importer))
  const found = known.get(specifier) ?? findPath(specifier, importer)
  // In a package, JavaScript and TypeScript may mean different files by one path.
  if (found && !isInNodeModules(found.path)) known.set(specifier, found)
  return found
}

/** By directory and specifier. A warm start asks twice for each import: to check the cache, and to link. */
const knownPaths = untilReload(() => new Map<string, Resolution>())

function findPath(specifier: string, importer: string, missed?: Missed): Resolution | undefined {
  if (specifier.startsWith('file:')) {
    const found = findFile(fileURLToPath(specifier), true, missed)
    return found && { ...found, query: queryOf(specifier) }
  }
  for (const spelling of spellingsOf(specifier)) {
    const path = resolvePath(dirname(importer), spelling)
    const preferSource = isTypeScript(importer) || !isInNodeModules(path)
    const onlyDirectory = /(?:^|[\\/])\.{0,2}$/.test(spelling)
    const found = onlyDirectory ? findIndex(path, missed) : findFile(path, preferSource, missed)
    if (!found) continue
    const guessed = found.path !== path && !isTwin(found.path, path)
    const query = spelling.length < specifier.length ? queryOf(specifier) : ''
    return guessed || query ? { ...found, guessed, query } : found
  }
  return undefined
}

function findAlias(
  specifier: string,
  importer: string,
  intoPackages: boolean,
  missed?: Missed,
): Resolution | undefined {
  const config = isInNodeModules(importer) && !isTypeScript(importer) ? undefined : tsconfigOf(importer)
  for (const alias of config?.aliases(specifier) ?? []) {
    const found = findFile(alias, true, missed)
    // tsc takes only types from a declaration file, and never guesses that a file is JSON.
    if (!found || isDeclarationFile(found.path) || (found.path.endsWith('.json') && found.path !== alias)) continue
    if (intoPackages || !isInNodeModules(found.path) || isInNodeModules(importer)) return found
  }
  return undefined
}

/**
 * The other half: the file that Node's answer for a package stands for. That path may be missing, or lie in the build's
 * output, while the source is there. With no answer, an alias or the package's `main` may still lead to source.
 */
export function sourceOfAnswer(answer: string | undefined, specifier: string, importer: string, missed?: Missed) {
  if (answer === undefined) return findAlias(specifier, importer, true) ?? findMain(specifier, importer)
  const config = isTypeScript(importer) ? tsconfigOf(importer) : undefined
  const source = config && sourceOfOutput(answer, config)
  return (source && findFile(source, true, missed)) || findFile(answer, !isInNodeModules(answer), missed)
}

/** Node gives no path at all for a package whose `main` is missing, as `index.js` is where only `index.ts` exists. */
function findMain(specifier: string, importer: string): Resolution | undefined {
  if (packageNameIn(specifier) !== specifier) return undefined
  const directory = findUpwards(dirname(importer), (ancestor) => {
    const path = join(ancestor, 'node_modules', specifier)
    return disk.kindOf(path) === 'directory' ? path : undefined
  })
  const found = directory === undefined ? undefined : findIndex(directory)
  return found && isTypeScript(found.id) ? found : undefined
}

function askNodeQuietly(specifier: string, importer: string, format: Format): string | undefined {
  try {
    return askNode(specifier, importer, format)
  } catch {
    return undefined
  }
}

function isTwin(a: string, b: string): boolean {
  return typeScriptTwins(b).includes(a) || compiledTwin(b) === a
}

function queryOf(specifier: string): string {
  const { search, hash } = new URL(specifier, 'file:///')
  return search + hash
}

/** An ES specifier is a URL, with escapes and perhaps a query; and macOS may have decomposed the file's name. */
function spellingsOf(specifier: string): Iterable<string> {
  if (/^[\w./-]*$/.test(specifier)) return [specifier]
  const decoded = specifier.replace(/[?#].*/s, '').replace(/(?:%[\da-f]{2})+/gi, (escapes) => {
    return Buffer.from(escapes.replaceAll('%', ''), 'hex').toString()
  })
  return new Set([specifier, decoded].flatMap((text) => [text, text.normalize('NFC'), text.normalize('NFD')]))
}

/** Installed packages don't change under a running process, so these answers outlive reloads. */
const installed = new Map<string, Resolution>()

function findPackage(specifier: string, importer: string, format: Format, missed?: Missed) {
  const key = `${format}\0${dirname(importer)}\0${specifier}`
  const edited = specifier.startsWith('#') ? editedImportTarget(specifier, importer, format) : undefined
  const known = edited === undefined ? installed.get(key) : undefined
  if (known) return known
  const answer = edited && isAbsolute(edited) ? edited : askNode(edited ?? specifier, importer, format)
  if (answer !== undefined && !isAbsolute(answer)) return atUrl(answer)
  const found = sourceOfAnswer(answer, specifier, importer, missed)
  const result = found && { ...found, byNode: found.path === answer && !edited }
  if (result && !edited && isInNodeModules(result.id)) installed.set(key, result)
  return result
}

function askNode(specifier: string, importer: string, format: Format): string | undefined {
  // The hook thread has no `import.meta.resolve`. It asks only to find declarations, for which `require` will do.
  if (format === 'commonjs' || !canResolveAsImport()) {
    try {
      return createRequire(importer).resolve(specifier)
    } catch (error) {
      // `import.meta.resolve` also answers for a target that is not there, such as the `.js` name of a `.ts` file.
      if (codeOf(error) !== 'MODULE_NOT_FOUND' || !canResolveAsImport())
        return answerDespite(error, specifier, importer, format)
    }
  }
  try {
    const url = resolveAsImport(specifier, importer)
    return url.startsWith('file:') ? fileURLToPath(url) : url
  } catch (error) {
    return answerDespite(error, specifier, importer, format)
  }
}

/** Throws the error again unless it only means that something is not there. Yarn's hook uses both codes for that. */
function answerDespite(error: unknown, specifier: string, importer: string, format: Format): string | undefined {
  const target = missingTargetIn(error, specifier, importer, format)
  if (target !== undefined || codeOf(error) === 'ERR_MODULE_NOT_FOUND' || codeOf(error) === 'MODULE_NOT_FOUND')
    return target
  throw error
}

/** The path that a package gives for the specifier, where Node has failed only because there is no such file. */
export function missingTargetIn(
  error: unknown,
  specifier: string,
  importer: string,
  format: Format,
): string | undefined {
  const url = String((error as { url?: unknown } | undefined)?.url)
  return url.startsWith('file:') ? fileURLToPath(url) : missingYarnTarget(specifier, importer, conditionsFor(format))
}

/** `#subpath` imports and self-references name the build, which tsc maps back to the source. */
export function sourceOfOutput(path: string, { path: configPath, options }: Tsconfig): string | undefined {
  if (!options.outDir) return undefined
  const outDir = resolvePath(dirname(configPath), options.outDir)
  if (!isWithin(path, outDir)) return undefined
  return join(resolvePath(dirname(configPath), options.rootDir ?? '.'), relative(outDir, path))
}

function findFile(path: string, preferSource: boolean, missed?: Missed): Resolution | undefined {
  const twins = typeScriptTwins(path)
  return (
    firstFile(preferSource ? [...twins, path] : [path, ...twins], missed) ??
    firstFile([compiledTwin(path), ...EXTENSIONS.map((extension) => path + extension)], missed) ??
    findIndex(path, missed)
  )
}

function findIndex(directory: string, missed?: Missed): Resolution | undefined {
  const hasManifest = disk.kindOf(childPath(directory, 'package.json')) === 'file'
  const main = hasManifest ? packageOf(directory)?.main : undefined
  const path = main === undefined ? directory : resolvePath(directory, main)
  // Only a `main` that leads further in is followed, so two packages can't lead to each other for ever.
  const found =
    path !== directory &&
    isWithin(path, directory) &&
    findFile(path, !isInNodeModules(realDirectory(directory)), missed)
  if (found) return found
  const indexes = EXTENSIONS.map((extension) => childPath(directory, `index${extension}`))
  return firstFile(
    path === directory || isWithin(path, directory) ? indexes : [...typeScriptTwins(path), path, ...indexes],
    missed,
  )
}

function firstFile(paths: readonly string[], missed?: Missed): Resolution | undefined {
  for (const path of paths) {
    const id = realFile(path)
    if (id !== undefined) return { id, path }
    missed?.(path)
  }
  return undefined
}

const realDirectory = untilReload(disk.realPath)
const knownFiles = untilReload(() => new Map<string, string>())

/** Only hits are remembered: a file that is created later is found without a reload. */
function realFile(path: string): string | undefined {
  const directory = dirname(path)
  const files = knownFiles(directory)
  let real = files.get(path)
  if (real !== undefined) return real
  sourceEvents.willLookAt.tell(path)
  real = heldFile(path)?.realPath ?? (wasNotThere(path, directory) ? undefined : realFileOnDisk(path, directory))
  sourceEvents.lookedAt.tell(path, real !== undefined)
  if (real === undefined) return undefined
  if (real !== path) {
    sourceEvents.willLookAt.tell(real)
    sourceEvents.lookedAt.tell(real, true)
    // A link that is pointed at another file shows only in what it holds.
    sourceEvents.reads.tell(path)
  }
  files.set(path, real)
  return real
}

function wasNotThere(path: string, directory: string): boolean {
  return wasAbsent(directory, basename(path)) && SOURCE_EXTENSION.test(path)
}

function realFileOnDisk(path: string, directory: string): string | undefined {
  try {
    const stats = fs.lstatSync(path, { throwIfNoEntry: false })
    if (stats?.isFile()) return childPath(realDirectory(directory), basename(path))
    return stats?.isSymbolicLink() && disk.kindOf(path) === 'file' ? disk.realPath(path) : undefined
  } catch {
    return undefined
  }
}

function atUrl(url: string): Resolution {
  return { id: url, path: url, byNode: true }
}
