import type { LoaderLayout } from '../autoload/loader/roles.js'
import { anchorsOf } from '../autoload/loader/roots.js'
import { joinCpath } from '../autoload/naming/cpath.js'
import { Budget } from '../autoload/tree/budget.js'
import { matchesLineage } from '../autoload/tree/locate.js'
import { type Definition, type Feed, scan } from '../autoload/tree/scan.js'
import { linkGuard } from '../autoload/tree/walk.js'

/** One name with all the names below it, as the loader would define them. */
export interface NameNode extends Definition {
  readonly cpath: string
  /** The name as code reads it: `App.Admin.User`. */
  readonly label: string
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

/**
 * Scans all the roots and loads nothing. This is the one walk from directories to names that commands and generators
 * share. The loader's root namespace comes first. `report` takes a bad name or a clash, which is otherwise thrown.
 */
export function nameTreesOf(core: LoaderLayout, report?: (problem: unknown) => void): Anchored[] {
  const { tree } = core
  return anchorsOf(core).map((anchor) => {
    const budget = new Budget()
    const guardLinks = linkGuard(
      tree,
      anchor.feeds.map(({ directory }) => directory),
    )
    const namesBelow = (parent: { feeds: readonly Feed[]; cpath: string; label: string }): NameNode[] => {
      const { feeds } = parent
      if (!feeds[0]) return []
      for (const { directory } of feeds) guardLinks(directory)
      const { definitions } = scan(tree, feeds, report)
      budget.spend(definitions.size, feeds[0].directory)
      return [...definitions.values()].map((definition) => {
        const { cname, file } = definition
        const node = { ...definition, cpath: joinCpath(parent.cpath, cname), label: joinCpath(parent.label, cname) }
        return {
          ...node,
          asModule: file !== undefined && matchesLineage(tree.wholeModules, file),
          children: namesBelow(node),
        }
      })
    }
    return { holder: anchor.holder, label: anchor.label, names: namesBelow(anchor) }
  })
}

/** Every name of a loader, parents first. */
export function allNamesOf(core: LoaderLayout, report?: (problem: unknown) => void): NameNode[] {
  return nameTreesOf(core, report).flatMap(({ names }) => flatten(names))
}

/** The nodes and all below them, parents first. */
export function flatten(names: readonly NameNode[]): NameNode[] {
  return names.flatMap((node) => [node, ...flatten(node.children)])
}
