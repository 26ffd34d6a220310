import { isWithin } from '../../base/paths.js'
import { scriptsOf } from '../project/scripts.js'
import { lineageOf, type Name, withDescendants } from '../uses/names.js'
import { loaderMethodOf, type PathMention, pathsIn } from '../uses/path-mentions.js'
import { lineAt, type Source } from '../uses/source.js'
import type { Uses } from '../uses/uses.js'
import type { Finding } from './finding.js'

export interface Unused {
  readonly findings: readonly Finding[]
  /** Why some names can't be judged. */
  readonly notes: readonly string[]
}

/** The files, and under `asBarrel` the names, that no other file reads, imports or lists. */
export function unusedNames(uses: Uses): Unused {
  const names = [...uses.tops.values()].flatMap(withDescendants)
  const open = openTrees(uses)
  const read = readNames(uses)
  const isImported = importsIn(uses)
  const findings = names.flatMap((name): Finding | [] => {
    const { file, parent, core, label, exported } = name
    if (!file || parent?.isModule || core.setupFiles.has(file.realPath) || open.has(lineageOf(name)[0] as Name))
      return []
    if (read.has(name) || isImported(name) || isTypeOfOwnFile(name, uses.sources.at(file.realPath))) return []
    const [what, remedy] = exported === undefined ? ['gives', 'the file'] : ['exports', 'the export']
    const message = `${file.path} ${what} ${label}, which nothing reads, imports or lists\n  Remove ${remedy}, unless it is there for what it does as it loads`
    return { kind: 'unused', files: [file.path], message }
  })
  return {
    findings,
    notes: [...open].map(([{ label }, reason]) => `No name of ${label} counts as unused, because ${reason}.`),
  }
}

/** The trees of which any name may be in use, each with the reason. */
function openTrees({ tops, unfollowed, escapes }: Uses): Map<Name, string> {
  const open = new Map(unfollowed.map((top) => [top, "the code that makes its loader can't be followed"]))
  for (const top of tops.values()) {
    const way = escapes.find(({ of, way }) => of === top && (way === 'passed' || way === 'listed deeply'))
    if (top.core.packageEntry !== undefined) open.set(top, 'the users of the package may read it')
    else if (way)
      open.set(top, `${way.source.file}:${lineAt(way.source.text, way.place.node.start)} may reach them all`)
  }
  return open
}

function readNames({ reads, cpaths, escapes }: Uses): Set<Name> {
  const used = new Set<Name>()
  const add = (name: Name | undefined, { file }: Source) => {
    // A child can't be read without its parent.
    for (const each of name ? lineageOf(name) : []) if (each.file?.realPath !== file || each.exported) used.add(each)
  }
  for (const { holder, key, source } of reads) add(holder.children.get(key), source)
  for (const { name, source } of cpaths) add(name, source)
  for (const { of, way, source } of escapes) {
    if (!('cname' in of) || way === 'extended') continue
    for (const name of way === 'listed' ? of.children.values() : withDescendants(of)) add(name, source)
  }
  return used
}

/** Gives a test for whether a name's file is imported, run or loaded by its path. Under `asBarrel` the export must be taken. */
function importsIn({ modules, imports, escapes, sources, packageDir, meanings }: Uses): (name: Name) => boolean {
  const scripts = scriptsOf(packageDir)
  const imported = new Set([...modules.map(({ file }) => file), ...scripts.entries, ...scripts.modules])
  const taken = new Set(imports.map(({ exporter, key }) => `${exporter.file}\0${key}`))
  const whole = new Set(
    escapes.flatMap(({ of }) => ('cname' in of ? [] : sources.withStars(of).map(({ file }) => file))),
  )
  const paths = sources.all.flatMap((source) => pathsIn(source, meanings))
  const isLoaded = (mention: PathMention) =>
    loaderMethodOf(mention, meanings) === 'eagerLoadDir' ||
    (mention.isPrefix && mention.place.node.type === 'ImportExpression')
  const loaded = paths.filter(isLoaded).map(({ path }) => path)
  const named = new Set(paths.map(({ file }) => file))
  return ({ file, exported }) => {
    const path = file?.realPath ?? ''
    if (named.has(path) || loaded.some((directory) => isWithin(path, directory))) return true
    if (exported === undefined) return imported.has(path)
    const source = sources.at(path)
    return whole.has(path) || taken.has(`${(source && sources.exporterOf(source, exported))?.file}\0${exported}`)
  }
}

/** The type of a function's options is exported so that callers can name it, though few do. */
function isTypeOfOwnFile({ isType, exported }: Name, source: Source | undefined): boolean {
  const [local = ''] = source?.table.exports.get(exported ?? '')?.path ?? []
  const references = source?.top.bindings.get(local)?.references ?? []
  return isType && references.some(({ parent }) => parent?.node.type !== 'ExportSpecifier')
}
