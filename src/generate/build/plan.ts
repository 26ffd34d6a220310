import { dirname, join, resolve } from 'node:path'
import type { Node } from 'oxc-parser'
import type { LoaderLayout } from '../../autoload/loader/roles.js'
import { readText } from '../../base/disk/read-text.js'
import { sha256 } from '../../base/hash.js'
import { withoutParentheses } from '../../compile/syntax/walk.js'
import { binsOf } from '../../node/package-json.js'
import { generatedHeader, readGenerated } from '../generated-file.js'
import { type ManifestContents, manifestContents } from '../manifest/manifest-contents.js'
import { makesLoader } from '../source/makes-loader.js'
import { publicFilesOf } from '../source/own-package.js'
import { propertyRead } from '../source/syntax.js'
import { copyTypes } from './copied-types.js'
import { Laziness } from './laziness.js'
import { ADDED, type OutputFile, refusal } from './output.js'
import { checkNames } from './refusals.js'
import { rewritePaths, wrapperFiles, wrapperPath } from './wrappers.js'

interface Project {
  readonly directory: string
  readonly files: readonly OutputFile[]
  readonly cores: readonly LoaderLayout[]
  /** The path of a file of Typewerk's own. */
  ownFile(name: string): string
}

/** Whether the directory is as a build has left it. It throws if only some of it is. */
export function isBuilt(directory: string, files: readonly OutputFile[]): boolean {
  const rewritten = files.find(({ mentions }) => mentions.some(({ specifier }) => specifier.includes(`${ADDED}.`)))
  if (!rewritten) return false
  const [path, text] = checksumFile(directory, files)
  if (readGenerated(path) === text) return true
  throw refusal(
    `${rewritten.path} is from an earlier build, but other files are newer`,
    `Delete ${directory} and any .tsbuildinfo, and run tsc again`,
  )
}

/** The file by which a later build knows that nothing has changed. */
export function checksumPath(directory: string): string {
  return join(directory, `${ADDED}.txt`)
}

/** `edited` has the texts that are yet to be written. */
function checksumFile(directory: string, files: readonly OutputFile[], edited?: ReadonlyMap<string, string>) {
  const texts = files.map(({ path, text }) => [path.slice(directory.length), edited?.get(path) ?? text])
  return [checksumPath(directory), `${generatedHeader('build')}\n${sha256(JSON.stringify(texts))}\n`] as const
}

/** The modules to run in order to learn the loaders: those that make one, after those that call `setup` for them. */
export function setupModulesAmong(files: readonly OutputFile[]): string[] {
  const makers = files.filter(isMaker)
  const unfinished = new Set<string | undefined>(
    makers.filter(({ calls }) => !calls.has('setup')).map(({ path }) => path),
  )
  const finishers = files.filter(
    ({ calls, mentions }) => calls.has('setup') && mentions.some(({ target }) => unfinished.has(target)),
  )
  return [...new Set([...finishers, ...makers])].map(({ path }) => path)
}

function isMaker({ path, isTypes, typewerkImports }: OutputFile): boolean {
  return !isTypes && typewerkImports.length > 0 && makesLoader(path)
}

/** Whether anyone may get hold of a loader, and so call `onLoad`. Nobody can after `Loader.forPackage().setup()`. */
function keepsLoader({ calls }: OutputFile): boolean {
  const isMadeHere = (node: Node): boolean => {
    if (node.type === 'NewExpression') return true
    if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return false
    return propertyRead(node.callee) === 'forPackage' || isMadeHere(withoutParentheses(node.callee.object))
  }
  const setups = calls.get('setup') ?? []
  // Each call of `forPackage` for one entry gives the same loader.
  return setups.length === 0 || !setups.every(isMadeHere) || (calls.get('forPackage')?.length ?? 0) > setups.length
}

/** Every file that the build writes, with its text. Nothing is written yet. */
export function planBuild({ directory, files, cores, ownFile }: Project): Map<string, string> {
  const makers = files.filter(isMaker)
  const bins = new Set(binsOf(directory))
  const scripts = new Set(cores.flatMap((core) => checkNames(core, directory, bins)))
  const usesOnLoad = makers.some(keepsLoader) || files.some(({ isTypes, calls }) => !isTypes && calls.has('onLoad'))
  const manifests = new Map(makers.map((maker) => [maker, contentsFor(maker, makers, cores, scripts, usesOnLoad)]))
  const laziness = new Laziness(directory, files, {
    required: [...manifests].flatMap(([{ path }, contents]) =>
      contents.files.map((key) => resolve(dirname(path), key)),
    ),
    setups: [...new Set([...makers.map(({ path }) => path), ...cores.flatMap(({ setupFiles }) => [...setupFiles])])],
    isPublic: publicFilesOf(directory),
  })

  const added = new Map<string, string>()
  for (const file of files.filter(({ isTypes, typewerkImports }) => !isTypes && typewerkImports.length > 0)) {
    const extension = file.isEsModule ? 'mjs' : 'cjs'
    const copy = join(directory, `core.${ADDED}.${extension}`)
    added.set(copy, readText(ownFile(`copy.${extension}`)))
    const contents = manifests.get(file)
    const replacement = file.specifierFor(contents ? wrapperPath(file) : copy)
    for (const { literal } of file.typewerkImports) file.edits.replace(literal.start, literal.end, replacement)
    if (!contents) continue
    if (file.isEsModule) rewritePaths(file)
    for (const [path, text] of wrapperFiles(file, contents, copy, laziness, file === makers[0])) added.set(path, text)
  }
  if (laziness.isNeeded) added.set(laziness.path, laziness.text)

  const types = copyTypes(directory, files, ownFile('index.d.ts'))
  const marked = [...added].map(([path, text]) => [path, `${generatedHeader('build')}\n${text}`] as const)
  const edited = new Map(files.flatMap((file) => file.results()))
  return new Map([...marked, ...types, ...edited, checksumFile(directory, files, edited)])
}

/** The manifest of a module that makes loaders. If it leaves `setup` to another, it gets those that no maker sets up. */
function contentsFor(
  maker: OutputFile,
  makers: readonly OutputFile[],
  cores: readonly LoaderLayout[],
  scripts: ReadonlySet<string>,
  usesOnLoad: boolean,
): ManifestContents {
  const isOf = ({ path }: OutputFile, core: LoaderLayout) => core.setupFiles.has(path) || core.packageEntry === path
  const own = cores.filter((core) => isOf(maker, core) || !makers.some((other) => isOf(other, core)))
  const contents = manifestContents(own, dirname(maker.path), [maker.path], usesOnLoad)
  const isKept = (key: string) => !scripts.has(resolve(dirname(maker.path), key))
  return {
    ...contents,
    files: contents.files.filter(isKept),
    asyncFiles: contents.asyncFiles.filter(({ file }) => isKept(file)),
  }
}
