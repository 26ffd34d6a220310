// The names that a file under `asBarrel` gives, and what happens when two files give one name.
import { ConflictError, NameError, quote } from '../../base/errors.js'
import { type Binding, isSameBinding } from '../exports/file-exports.js'
import { joinCpath } from '../naming/cpath.js'
import type { FileEntry } from './entry.js'
import { cnameOf, cnamesOf, cpathOf, patternFor, problemWith } from './names.js'
import type { Tree } from './tree.js'

/** A file that gives a name. */
export interface Giver {
  readonly file: FileEntry
  /** Under `asBarrel`, the export that has the value: `default`, or the name itself. */
  readonly exported: string | undefined
}

/** The names that a file gives, if no other has them. It throws for a bad name, or a barrel that doesn't compile. */
export function cnamesGivenBy(tree: Tree, file: FileEntry): string[] {
  if (!file.isBarrel) return cnamesOf(tree, file).slice(-1)
  return [...barrelNames(tree, file, tree.exportsOf(file.realPath).names).keys()]
}

/** For each name that these exports of a file give, the export. */
export function barrelNames(tree: Tree, file: FileEntry, exports: readonly string[]): Map<string, string> {
  const names = new Map<string, string>()
  // With `export class User` and `export default User`, the named export comes later and wins, as in any other file.
  if (exports.includes('default')) names.set(cnameOf(tree, file), 'default')
  for (const name of exports) {
    const problem = problemWith(name)
    if (problem) throw unusableExport(tree, file, name, problem)
    if (name !== 'default') names.set(name, name)
  }
  return names
}

function unusableExport(tree: Tree, file: FileEntry, name: string, problem: string): NameError {
  return new NameError(
    `file ${file.path} exports ${quote(name)}, which can't be a name: ${problem}\n` +
      `  Rename the export, or call loader.ignore(${quote(patternFor(file))})`,
    { constantName: name, cpath: joinCpath(cpathOf(tree, file.parent), name), file: file.path },
  )
}

/**
 * For two files that give one name, at least one of them under `asBarrel`. If they pass on one binding, this gives the
 * file to load: the one that declares it, if either does. If only the values can tell, it gives `undefined`.
 */
export function giverOfOneBinding(tree: Tree, cname: string, first: Giver, second: Giver): Giver | undefined {
  const [a, b] = [bindingOf(tree, cname, first), bindingOf(tree, cname, second)]
  if (!isSameBinding(a, b)) {
    if (a.mayBeCopy || b.mayBeCopy) return undefined
    throw twoGivers(tree, cname, first.file, second.file)
  }
  // A file that is not under `asBarrel` keeps its name, whoever declares the value.
  if (!first.file.isBarrel || !second.file.isBarrel) return first.file.isBarrel ? second : first
  return b.file === second.file.realPath && a.file !== first.file.realPath ? second : first
}

function bindingOf(tree: Tree, cname: string, { file, exported }: Giver): Binding {
  if (tree.givesWholeModule(file)) return { file: file.realPath, variable: null, mayBeCopy: false }
  const exports = tree.exportsOf(file.realPath)
  return exports.bindingOf(exported ?? (exports.names.includes(cname) ? cname : 'default'))
}

export function twoGivers(tree: Tree, cname: string, first: FileEntry, second: FileEntry): ConflictError {
  const barrel = first.isBarrel ? first : second
  return new ConflictError(
    `both ${first.path} and ${second.path} define ${joinCpath(cpathOf(tree, barrel), cname)}\n` +
      '  Rename one of the exports, or keep one of the files out of asBarrel with asModule or ignore',
    [first.path, second.path],
  )
}
