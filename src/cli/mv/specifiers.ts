// How a file is named in an import, in the style that the import had.

import { basename, dirname, extname, relative, resolve, sep } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { compiledTwin, isTypeScript } from '../../base/extensions.js'
import { toPosix } from '../../base/paths.js'
import { sourceOfOutput } from '../../compile/project/resolve.js'
import { tsconfigOf } from '../../compile/project/tsconfig.js'
import { relativeSpecifier } from '../../generate/generated-file.js'
import { targetsInPackage } from '../uses/package-maps.js'
import { decoded } from '../uses/path-mentions.js'
import type { Plan } from './plan.js'

/** The specifier for an import that the file doesn't have yet. It ends as the file's others do, or else the package's. */
export function newSpecifier({ move, uses }: Plan, importer: string, file: string): string {
  const samples = uses.modules.filter((each) => isRelative(each.specifier ?? '') && uses.sources.at(each.file))
  const sample = samples.find(({ source }) => source.file === importer) ?? samples[0]
  const to = move.after(file)
  const path = sample?.file
    ? inStyle(resolve(dirname(sample.source.file), sample.specifier ?? ''), sample.file, to)
    : compiledTwin(to)
  return relativeUrl(dirname(move.after(importer)), path, '')
}

/** What a relative specifier, or an alias of a file, has to be after the move. `file` is what it means now. */
export function specifierAfter(plan: Plan, importer: string, specifier: string, file: string | undefined): string {
  const { move } = plan
  const queryAt = specifier.slice(1).search(/[?#]/) + 1 || specifier.length
  const [written, query] = [specifier.slice(0, queryAt), specifier.slice(queryAt)]
  if (isRelative(written)) {
    const path = resolve(dirname(importer), decoded(written))
    const meant = file ?? declarationsAt(path)
    const goal = meant && move.takes(meant) ? inStyle(path, meant, move.after(meant)) : meant ? path : move.after(path)
    const from = dirname(move.after(importer))
    return resolve(from, decoded(written)) === goal ? specifier : relativeUrl(from, goal, written) + query
  }
  if (file === undefined || !move.takes(file)) return specifier
  return (aliasAfter(plan, importer, written, file) ?? newSpecifier(plan, importer, file)) + query
}

function isRelative(specifier: string): boolean {
  return /^\.\.?(?:\/|$)/.test(specifier)
}

/** A module of types alone may be a `.d.ts`, to which nothing resolves at run time. */
function declarationsAt(path: string): string | undefined {
  return [path.replace(/\.([cm]?)js$/, '.d.$1ts'), `${path}.d.ts`].find((each) => each !== path && disk.kindOf(each))
}

/** `to`, with its ending as `written` has that of `from`: as it is, compiled, left out, or as the directory of an index. */
export function inStyle(written: string, from: string, to: string): string {
  const [name, fromName] = [basename(written).normalize(), basename(from).normalize()]
  const plain = to.replace(/\.d(\.[cm]?ts)$/, '$1')
  if (name === fromName) return isTypeScript(from) ? to : compiledTwin(to)
  const isIndex = (path: string) => stemOf(basename(path)) === 'index'
  if (isIndex(from) && stemOf(name) !== 'index') return isIndex(to) ? dirname(to) : stemOf(to)
  if (name === stemOf(fromName))
    return /\.[cm][jt]s$/.test(plain) && extname(to) !== extname(from) ? compiledTwin(plain) : stemOf(to)
  return name.endsWith('.jsx') && to.endsWith('.tsx') ? `${stemOf(to)}.jsx` : compiledTwin(plain)
}

function stemOf(path: string): string {
  return path.replace(/(?:\.d)?\.\w+$/, '')
}

/** As `written` is, with or without a slash at its end and escapes. */
export function relativeUrl(directory: string, path: string, written: string): string {
  const plain = toPosix(relative(directory, path))
  const text = plain === '' || plain === '..' ? plain || '.' : relativeSpecifier(plain)
  const escaped = decoded(written) === written ? text.replace(/[%?#]/g, encodeURIComponent) : encodeURI(text)
  return written.endsWith('/') ? `${escaped}/` : escaped
}

/** Tries each alias with a `*` that the project has. The one that the import used is the first. */
function aliasAfter(
  { move, uses: { packageDir, sources } }: Plan,
  importer: string,
  written: string,
  file: string,
): string | undefined {
  const { fields } = sources
  const { name, imports, exports } = fields
  const config = tsconfigOf(importer)
  const own = Object.keys(Object(exports)).map((key) => name + key.slice(1))
  const keys = [
    ...Object.keys(config?.options.paths ?? {}),
    ...Object.keys(Object(imports)),
    ...own,
    ...(config?.options.baseUrl ? ['*'] : []),
  ]
  const patterns = keys.filter((key) => key.includes('*')).map((key) => key.split('*') as [string, string])
  const matched = ([start]: readonly string[]) =>
    start !== undefined && written.startsWith(start) ? start.length + 1 : 0

  const targetsOf = (specifier: string) => [
    ...(config?.aliases(specifier) ?? []),
    ...targetsInPackage(specifier, packageDir, fields).map((path) => (config && sourceOfOutput(path, config)) ?? path),
  ]

  const to = move.after(file)
  const oldTargets = targetsOf(written)
  const oldTarget = oldTargets.find(
    (target) => stemOf(target) === stemOf(file) || [stemOf(file), dirname(file)].includes(target),
  )
  const styled = inStyle(oldTarget ?? written, file, to)
  const fillers = [inStyle(written, file, to), styled, stemOf(to), compiledTwin(to)].flatMap((path) =>
    path.split(sep).map((_, index, segments) => segments.slice(-index - 1).join('/')),
  )
  const candidates = patterns
    .sort((a, b) => matched(b) - matched(a))
    .flatMap(([start, end]) => fillers.map((filler) => start + filler + end))
  return candidates.find((candidate) => targetsOf(candidate).includes(styled))
}
