// Where `asBarrel` mends files that lack their export, and takes no name or type from any file.
import { isSameBinding } from '../../autoload/exports/file-exports.js'
import { barrelNames } from '../../autoload/tree/barrels.js'
import { type Entry, type FileEntry, lineageOf } from '../../autoload/tree/entry.js'
import { cnameOf, cpathOf } from '../../autoload/tree/names.js'
import type { Tree } from '../../autoload/tree/tree.js'
import { groupBy } from '../../base/group-by.js'
import { sourceExports } from '../../generate/source/exports.js'

/**
 * A directory in which no more than this share of the files are at fault follows the usual rule, and those few get
 * remedies of their own. For a root the bar is higher, since the rule would be gone from the whole application.
 */
const SHARE = { directory: 1 / 4, root: 1 / 2 }

/** Whether the file has a type under its own name. `inflect`, `asModule` and `ignore` would each take that away. */
export function hasOwnType(tree: Tree, file: FileEntry): boolean {
  const types = sourceExports(file.realPath)?.types
  return types !== undefined && (types.has('default') || types.has(cnameOf(tree, file.isNsfile ? file.parent : file)))
}

/**
 * What to put under `asBarrel`, each with the faulty files that it mends: the directories where one call does for
 * several, and then the single files that have no other remedy. `entries` are all those of the tree.
 */
export function barrelsFor(
  tree: Tree,
  entries: readonly Entry[],
  faulty: readonly FileEntry[],
): Map<Entry, FileEntry[]> {
  const files = entries.filter((entry): entry is FileEntry => entry.kind === 'file' && !entry.isNsfile)
  const faultyPaths = new Set(faulty.map(({ path }) => path))
  const isAtFault = ({ path }: FileEntry) => faultyPaths.has(path)
  const filesUnder = groupBy(
    files.flatMap((file) => lineageOf(file).map(({ path }) => ({ path, file }))),
    ({ path }) => path,
  )
  const chosen = new Map<Entry, FileEntry[]>()
  const barrels = new Set(files.filter(({ isBarrel }) => isBarrel))

  const attempt = (subject: Entry, isWorthIt: (mended: FileEntry[], all: FileEntry[]) => boolean): void => {
    const under = (filesUnder.get(subject.path) ?? []).map(({ file }) => file)
    const turned = under.filter((file) => !barrels.has(file) && !staysWholeModule(tree, file, subject))
    const mended = turned.filter(isAtFault)
    if (!isWorthIt(mended, turned) || !turned.every((file) => isAtFault(file) || keepsItsName(tree, file))) return
    if (wouldClash(tree, entries, new Set([...barrels, ...turned]), turned)) return
    for (const file of turned) barrels.add(file)
    chosen.set(subject, mended)
  }

  // Parents come first, so the outermost directory wins. One whose faults all lie in one subdirectory leaves them to that.
  for (const directory of entries.filter((entry) => entry.kind === 'directory')) {
    const branchOf = (file: FileEntry) => lineageOf(file)[directory.depth + 1]?.path
    attempt(
      directory,
      (mended, all) =>
        new Set(mended.map(branchOf)).size > 1 &&
        mended.length > all.length * SHARE[directory.parent ? 'directory' : 'root'],
    )
  }
  for (const file of files.filter(isAtFault)) {
    const found = sourceExports(file.realPath)
    const hasOnlyTypesToLose = found !== undefined && found.types.size > 0 && found.names.size === 0
    if (hasOwnType(tree, file) || hasOnlyTypesToLose) attempt(file, (mended) => mended.length > 0)
  }
  return chosen
}

/** The nearer pattern decides, and `asModule` where they match alike. */
function staysWholeModule(tree: Tree, file: FileEntry, subject: Entry): boolean {
  return lineageOf(file)
    .slice(lineageOf(subject).length - 1)
    .some((each) => tree.wholeModules.matches(each))
}

/** For a file that is sound. One of other types alone is a namespace of them, which a barrel would dissolve. */
function keepsItsName(tree: Tree, file: FileEntry): boolean {
  if (tree.givesWholeModule(file)) return false
  try {
    const { names } = tree.exportsOf(file.realPath)
    if (names.length > 0) return names.includes('default') || names.includes(cnameOf(tree, file))
    return hasOwnType(tree, file) || sourceExports(file.realPath)?.types.size === 0
  } catch {
    return false
  }
}

/** Whether an export of a `turned` file would take the name of another entry, or that of another barrel's export. */
function wouldClash(
  tree: Tree,
  entries: readonly Entry[],
  barrels: ReadonlySet<Entry>,
  turned: readonly FileEntry[],
): boolean {
  try {
    const namespaces = new Set(turned.map(({ parent }) => cpathOf(tree, parent)))
    const siblings = entries.filter(({ parent }) => parent && namespaces.has(cpathOf(tree, parent)))
    const claims = siblings.flatMap((entry) => claimsOf(tree, entry, barrels.has(entry)))
    return [...groupBy(claims, ({ cpath }) => cpath).values()].some(
      (all) => all.some(({ isNew }) => isNew) && all.some((a) => all.some((b) => areAtOdds(tree, a, b))),
    )
  } catch {
    // A file doesn't compile, or has an export that can be no name.
    return true
  }
}

/** An entry's use of a name. It is new if the entry has no such name today. */
interface Claim {
  readonly cpath: string
  readonly entry: Entry
  readonly isNew: boolean
  /** The export that has the value. A directory and a type have none. */
  readonly exported: string | undefined
}

function claimsOf(tree: Tree, entry: Entry, isBarrel: boolean): Claim[] {
  if (entry.kind === 'directory' ? entry.collapsed : entry.isNsfile) return []
  const namespace = cpathOf(tree, entry.parent as Entry)
  const own = entry.kind === 'file' && entry.isBarrel ? undefined : cnameOf(tree, entry)
  const claim = (cname: string, exported?: string): Claim => ({
    cpath: `${namespace}.${cname}`,
    entry,
    isNew: own !== undefined && cname !== own,
    exported,
  })
  if (entry.kind === 'directory') return [claim(own as string)]
  const values = barrelNames(
    tree,
    entry,
    isBarrel || !tree.givesWholeModule(entry) ? tree.exportsOf(entry.realPath).names : [],
  )
  if (!isBarrel) return [claim(own as string, values.get(own as string))]
  const types = [...(sourceExports(entry.realPath)?.types ?? [])].map((name) =>
    name === 'default' ? cnameOf(tree, entry) : name,
  )
  return [...[...values].map(([cname, exported]) => claim(cname, exported)), ...types.map((name) => claim(name))]
}

/** Two types that are new lose nothing by having one name, and two exports of one binding are one name. */
function areAtOdds(tree: Tree, a: Claim, b: Claim): boolean {
  if (a.entry === b.entry || !a.isNew) return false
  if (a.exported === undefined || b.exported === undefined) return !b.isNew
  const bindingOf = ({ entry, exported }: Claim) => tree.exportsOf(entry.realPath).bindingOf(exported as string)
  return !isSameBinding(bindingOf(a), bindingOf(b))
}
