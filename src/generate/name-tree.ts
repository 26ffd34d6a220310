import type { LoaderLayout } from '../autoload/loader/roles.js'
import { anchorsOf } from '../autoload/loader/roots.js'
import { joinCpath } from '../autoload/naming/cpath.js'
import { Budget } from '../autoload/tree/budget.js'
import type { FileEntry } from '../autoload/tree/entry.js'
import { type Definition, type Feed, type Report, scan } from '../autoload/tree/scan.js'
import { linkGuard } from '../autoload/tree/walk.js'

/** One name with all the names below it, as the loader would define them. */
export interface NameNode extends Definition {
  readonly cpath: string
  /** The name as code reads it: `App.Admin.User`. */
  readonly label: string
  /** Whether the name gives its file's whole module. */
  readonly asModule: boolean
  readonly children: readonly NameNode[]
  /** The files under `asBarrel` that feed its namespace, also those with only types. */
  readonly barrels: readonly FileEntry[]
}

/** The names that a loader puts on one object. */
export interface Anchored {
  readonly holder: object
  /** What the object is called: `App`, or a class's name. A plain object has no name. */
  readonly label: string
  readonly names: readonly NameNode[]
  readonly barrels: readonly FileEntry[]
}

/**
 * Scans all the roots and loads nothing. This is the one walk from directories to names that commands and generators
 * share. The loader's root namespace comes first. `report` takes a bad name or a clash, which is otherwise thrown.
 */
export function nameTreesOf(core: LoaderLayout, report?: Report): Anchored[] {
  const { tree } = core
  return anchorsOf(core).map((anchor) => {
    const budget = new Budget()
    const guardLinks = linkGuard(
      tree,
      anchor.feeds.map(({ directory }) => directory),
    )
    const namesBelow = (parent: {
      feeds: readonly Feed[]
      cpath: string
      label: string
    }): Pick<NameNode, 'children' | 'barrels'> => {
      const { feeds } = parent
      if (!feeds[0]) return { children: [], barrels: [] }
      for (const { directory } of feeds) guardLinks(directory)
      const { definitions, barrels } = scan(tree, feeds, report)
      budget.spend(definitions.size, feeds[0].directory)
      const children = [...definitions.values()].map((definition) => {
        const { cname, file } = definition
        const node = { ...definition, cpath: joinCpath(parent.cpath, cname), label: joinCpath(parent.label, cname) }
        return { ...node, asModule: file !== undefined && tree.givesWholeModule(file), ...namesBelow(node) }
      })
      return { children, barrels }
    }
    const { children, barrels } = namesBelow(anchor)
    return { holder: anchor.holder, label: anchor.label, names: children, barrels }
  })
}

/** Every name of a loader, parents first. */
export function allNamesOf(core: LoaderLayout, report?: Report): NameNode[] {
  return nameTreesOf(core, report).flatMap(({ names }) => flatten(names))
}

/** The nodes and all below them, parents first. */
export function flatten(names: readonly NameNode[]): NameNode[] {
  return names.flatMap((node) => [node, ...flatten(node.children)])
}
