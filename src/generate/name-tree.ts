import type { LoaderLayout } from '../autoload/loader/roles.js'
import { anchorsOf } from '../autoload/loader/roots.js'
import { joinCpath } from '../autoload/naming/cpath.js'
import { Budget } from '../autoload/tree/budget.js'
import type { FileEntry } from '../autoload/tree/entry.js'
import { matchesLineage } from '../autoload/tree/locate.js'
import { type Definition, type Feed, scan } from '../autoload/tree/scan.js'
import type { Tree } from '../autoload/tree/tree.js'
import { linkGuard } from '../autoload/tree/walk.js'

/** One name with all the names below it, as the loader would define them. */
export interface NameNode extends Definition {
  readonly cpath: string
  /** Whether the name gives its file's whole module. */
  readonly asModule: boolean
  readonly children: readonly NameNode[]
}

/** The names that a loader puts on one object. */
export interface Anchored {
  readonly holder: object
  /** What the object is called: `App`, or a class's name. A plain object has no name. */
  readonly label: string
  readonly names: readonly NameNode[]
}

type Report = (problem: unknown) => void

/** Scans all the roots, loading nothing. The loader's root namespace comes first. `report` is that of `scan`. */
export function nameTreesOf(core: LoaderLayout, report?: Report): Anchored[] {
  return anchorsOf(core).map(({ holder, label, feeds, cpath }) => ({
    holder,
    label,
    names: namesIn(core.tree, feeds, cpath, report),
  }))
}

function namesIn(tree: Tree, roots: readonly Feed[], rootCpath: string, report?: Report): NameNode[] {
  const budget = new Budget()
  const guardLinks = linkGuard(
    tree,
    roots.map(({ directory }) => directory),
  )
  const visit = (feeds: readonly Feed[], parent: string): NameNode[] => {
    if (!feeds[0]) return []
    for (const { directory } of feeds) guardLinks(directory)
    const { definitions } = scan(tree, feeds, report)
    budget.spend(definitions.size, feeds[0].directory)
    return [...definitions.values()].map((definition) => {
      const cpath = joinCpath(parent, definition.cname)
      const asModule = definition.file !== undefined && matchesLineage(tree.wholeModules, definition.file)
      return { ...definition, cpath, asModule, children: visit(definition.feeds, cpath) }
    })
  }
  return visit(roots, rootCpath)
}

/** The nodes and all below them, parents first. */
export function flatten(names: readonly NameNode[]): NameNode[] {
  return names.flatMap((node) => [node, ...flatten(node.children)])
}

/** The files that give the names their values. */
export function filesOf(names: readonly NameNode[]): FileEntry[] {
  return flatten(names).flatMap(({ file }) => file ?? [])
}
