import { basename, dirname, isAbsolute, join, relative, resolve } from 'node:path'
import { fs } from '../../base/builtins.js'
import { disk } from '../../base/disk/file-system.js'
import { toPosix } from '../../base/paths.js'
import { inlineUrlOf, sourceMapUrlIn } from '../../compile/source-map.js'
import { generatedHeader, literal } from '../generated-file.js'
import type { Module } from './module.js'
import { copyPackageFile } from './package-file.js'
import type { Places } from './places.js'
import type { Linked, StaticPlan } from './plan.js'
import { specifierOf } from './statements.js'

/** Every file of the static copy, by its path below that. `others` are the built directory's files that are not code. */
export function contentsOf(
  places: Places,
  plan: StaticPlan,
  linked: Linked,
  others: readonly string[],
): Map<string, string | Buffer> {
  const { directory } = places
  const maps = new Set([...plan.graph.modules.values()].map(({ origin }) => origin?.map?.path))
  const isAsset = (path: string) => !maps.has(path) && !/\.(?:d\.[cm]?ts\.map|tsbuildinfo)$/.test(path)
  const contents = new Map<string, string | Buffer>([
    ...others.filter(isAsset).map((path) => [path, fs.readFileSync(path)] as const),
    ...linked.modules.flatMap((module) => withSourceMap(module, places)),
  ])
  const packageFile = join(directory, 'package.json')
  contents.delete(packageFile)
  contents.set(packageFile, copyPackageFile(places, linked, [...contents.keys()]))
  for (const module of new Set([...plan.exported, ...plan.setups])) {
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
