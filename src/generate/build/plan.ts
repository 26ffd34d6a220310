import { dirname, join, resolve } from 'node:path'
import type { LoaderLayout } from '../../autoload/loader/roles.js'
import { readText } from '../../base/disk/read-text.js'
import { binsOf } from '../../node/package-json.js'
import { generatedHeader } from '../generated-file.js'
import { type ManifestContents, manifestContents } from '../manifest/manifest-contents.js'
import { exportedPaths } from '../source/own-package.js'
import { copyTypes } from './copied-types.js'
import { Laziness } from './laziness.js'
import { ADDED, type OutputFile } from './output.js'
import { checkNames } from './refusals.js'
import { rewritePaths, wrapperFiles, wrapperPath } from './wrappers.js'

export interface Project {
  readonly directory: string
  readonly files: readonly OutputFile[]
  /** The modules that make loaders. */
  readonly makers: readonly OutputFile[]
  readonly cores: readonly LoaderLayout[]
  /** The path of a file of Typewerk's own. */
  ownFile(name: string): string
}

/** Every file that the build writes, with its text. Nothing is written yet. */
export function planBuild({ directory, files, makers, cores, ownFile }: Project): Map<string, string> {
  const bins = new Set(binsOf(directory))
  const scripts = new Set(cores.flatMap((core) => checkNames(core, directory, bins)))
  const usesOnLoad = files.some(({ isTypes, calls }) => !isTypes && calls.has('onLoad'))
  const manifests = new Map(makers.map((maker) => [maker, contentsFor(maker, makers, cores, scripts, usesOnLoad)]))
  const laziness = new Laziness(directory, files, {
    required: [...manifests].flatMap(([{ path }, contents]) =>
      contents.files.map((key) => resolve(dirname(path), key)),
    ),
    setups: [...new Set([...makers.map(({ path }) => path), ...cores.flatMap(({ setupFiles }) => [...setupFiles])])],
    isPublic: publicFilesOf(directory),
  })

  const users = files.filter(
    ({ isTypes, mentions }) => !isTypes && mentions.some(({ specifier }) => specifier === 'typewerk'),
  )
  const added = new Map<string, string>()
  for (const file of users) {
    const extension = file.isEsModule ? 'mjs' : 'cjs'
    const copy = join(directory, `core.${ADDED}.${extension}`)
    added.set(copy, readText(ownFile(`copy.${extension}`)))
    const contents = manifests.get(file)
    const replacement = file.specifierFor(contents ? wrapperPath(file) : copy)
    for (const { specifier, literal } of file.mentions)
      if (specifier === 'typewerk') file.edits.replace(literal.start, literal.end, replacement)
    if (!contents) continue
    if (file.isEsModule) rewritePaths(file)
    for (const [path, text] of wrapperFiles(file, contents, copy, laziness, file === makers[0])) added.set(path, text)
  }
  if (laziness.isNeeded) added.set(laziness.path, laziness.text)

  const types = copyTypes(directory, files, ownFile('index.d.ts'))
  const marked = [...added].map(([path, text]) => [path, `${generatedHeader('build')}\n${text}`] as const)
  return new Map([...marked, ...types, ...files.flatMap((file) => file.results())])
}

/** A module that leaves `setup` to another gets the loaders that no maker sets up itself. */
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

function publicFilesOf(directory: string): (file: string) => boolean {
  const patterns = exportedPaths(directory).map((path) => path.split('*'))
  return (file) =>
    patterns.some(([before = '', after]) =>
      after === undefined ? file === before : file.startsWith(before) && file.endsWith(after),
    )
}
