import { basename, dirname, isAbsolute, join, relative, resolve } from 'node:path'
import { fs } from '../../base/builtins.js'
import { disk } from '../../base/disk/file-system.js'
import { SOURCE_EXTENSION } from '../../base/extensions.js'
import { isWithin, toPosix } from '../../base/paths.js'
import { inlineUrlOf, sourceMapUrlIn } from '../../compile/source-map.js'
import { type Output, refusal } from '../build/output.js'
import { generatedHeader, literal } from '../generated-file.js'
import type { Linked } from './link.js'
import type { Module } from './module.js'
import { copyPackageFile } from './package-file.js'
import type { Places } from './places.js'
import type { StaticPlan } from './plan.js'
import { specifierOf } from './statements.js'

/** The files that are copied as they are. */
export function assetsAmong({ others, links }: Output, { places, graph }: StaticPlan): string[] {
  const maps = [...graph.modules.values()].map(({ origin }) => origin?.map?.path)
  const replaced = new Set([join(places.directory, 'package.json'), ...maps])
  const isOfCompiler = (path: string) => /\.(?:d\.[cm]?ts\.map|gen\.m?js\.map|tsbuildinfo)$/.test(path)
  return [...others, ...links.filter((path) => isLinkedAsset(path, places))].filter(
    (path) => !replaced.has(path) && !isOfCompiler(path),
  )
}

/** A link to code needs no copy, since a name stands for the file that it leads to. */
function isLinkedAsset(path: string, { directory }: Places): boolean {
  const kind = disk.kindOf(path)
  if (kind === 'directory' && !isWithin(disk.realPath(path), directory))
    throw refusal(`${path} is a link that leads out of the directory`, 'Put its files there')
  return kind === 'file' && !SOURCE_EXTENSION.test(path)
}

/** Every file of the static copy, by its path below that. */
export function contentsOf(plan: StaticPlan, linked: Linked, assets: readonly string[]): Map<string, string | Buffer> {
  const { places } = plan
  const { directory } = places
  const contents = new Map<string, string | Buffer>([
    ...assets.map((path) => [path, fs.readFileSync(path)] as const),
    ...[...linked.graph.modules.values()].flatMap((module) => withSourceMap(module, places)),
    [join(directory, 'package.json'), copyPackageFile(plan, linked, assets)],
  ])
  for (const module of places.compilerInput ? [] : new Set([...plan.exported, ...plan.setups])) {
    const path = module.path.replace(/\.(m?)js$/, '.d.$1ts')
    if (disk.kindOf(path)) contents.set(path, declarationsFor(module, places))
  }
  return new Map([...contents].map(([path, content]) => [toPosix(relative(directory, path)), content]))
}

/** There is one set of declarations, so that a class has one type whichever copy it comes from. */
function declarationsFor({ path, exports }: Module, places: Places): string {
  const from = literal(specifierOf(path, places.inCopy(path)))
  return `${generatedHeader('build')}\nexport * from ${from};\n${exports.has('default') ? `export { default } from ${from};\n` : ''}`
}

function withSourceMap({ path, code, parsed, origin }: Module, places: Places): Array<[string, string]> {
  const url = sourceMapUrlIn(parsed)
  if (!origin?.map || url === undefined) return [[path, code]]
  const { sourceRoot = '', sources = [] } = origin.map.json
  const from = dirname(origin.map.path ?? origin.path)
  const isRelative = (source: string) => !isAbsolute(source) && !URL.canParse(source)
  const moved = (source: string) =>
    isRelative(source) ? toPosix(relative(dirname(places.inCopy(path)), resolve(from, sourceRoot, source))) : source
  const paths = isRelative(sourceRoot) ? { sourceRoot: '', sources: sources.map(moved) } : {}
  const json = { ...origin.map.json, file: basename(path), ...paths }
  const at = code.lastIndexOf(url)
  const naming = (newUrl: string) => code.slice(0, at) + newUrl + code.slice(at + url.length)
  if (!origin.map.path) return [[path, naming(inlineUrlOf({ json }))]]
  return [
    [path, naming(`${encodeURIComponent(basename(path))}.map`)],
    [`${path}.map`, JSON.stringify(json)],
  ]
}
