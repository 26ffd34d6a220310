import { NameError, quote } from '../../base/errors.js'
import { segmentsBelow } from '../../base/paths.js'
import { isIdentifier, joinCpath } from '../naming/cpath.js'
import { type Entry, hasOwnName, lineageOf } from './entry.js'
import type { Tree } from './tree.js'

const UNUSABLE = new Map([
  ['then', '`await` would take its namespace for a promise'],
  ['__proto__', 'it stands for the prototype of its namespace'],
])

/** Why no namespace can have this key, if that is so. */
export function problemWith(cname: string): string | undefined {
  return UNUSABLE.get(cname)
}

/** The name of an entry that has one of its own. Throws if that name can't be used. */
export function cnameOf(tree: Tree, entry: Entry): string {
  const inflector = entry.root.inflector ?? tree.inflector
  const basename = entry.basename.normalize()
  const inflected: unknown = tree.overrides.get(basename) ?? inflector.camelize(basename, entry.path)
  if (typeof inflected !== 'string') {
    throw new TypeError(`the inflector must return a string, but gave ${typeof inflected} for ${entry.path}`)
  }
  const cname = inflected.normalize()
  const problem = isIdentifier(cname) ? problemWith(cname) : 'it is not an identifier'
  if (problem) throw invalidName(tree, entry, cname, problem)
  return cname
}

/** The cnames from the root's anchor down to the entry, or to the namespace of one that has no name of its own. */
export function cnamesOf(tree: Tree, entry: Entry): string[] {
  return [...entry.root.mount, ...cnamesBelowRoot(tree, entry)]
}

/** The cnames from the root's anchor down to the namespace that a file's names are in, or to a directory's own. */
export function namespaceCnamesOf(tree: Tree, entry: Entry): string[] {
  const cnames = cnamesOf(tree, entry)
  return entry.kind === 'file' && !entry.isBarrel ? cnames.slice(0, -1) : cnames
}

export function cpathOf(tree: Tree, entry: Entry): string {
  return cnamesBelowRoot(tree, entry).reduce(joinCpath, entry.root.cpath)
}

function cnamesBelowRoot(tree: Tree, entry: Entry): string[] {
  return lineageOf(entry)
    .filter(hasOwnName)
    .map((named) => cnameOf(tree, named))
}

/** The entry as `ignore` and `asModule` take it: relative to its root, with forward slashes. */
export function patternFor(entry: Entry): string {
  return segmentsBelow(entry.root.path, entry.path).join('/')
}

export function invalidName(tree: Tree, entry: Entry, cname: string, problem: string): NameError {
  return new NameError(
    `${entry.kind} ${entry.path} gives the name ${quote(cname)}, which can't be used: ${problem}\n` +
      `  Rename the ${entry.kind}, call loader.ignore(${quote(patternFor(entry))}), ` +
      `or name it with loader.inflect({ ${quote(entry.basename)}: '...' })`,
    { constantName: cname, cpath: joinCpath(entry.parent ? cpathOf(tree, entry.parent) : '', cname), file: entry.path },
  )
}
