// The names of all loaders as one tree for each root namespace, with those that are only types.

import type { LoaderCore } from '../../autoload/loader/core.js'
import { joinCpath } from '../../autoload/naming/cpath.js'
import type { FileEntry } from '../../autoload/tree/entry.js'
import { cnameOf } from '../../autoload/tree/names.js'
import type { Feed, Report } from '../../autoload/tree/scan.js'
import { type NameNode, nameTreesOf } from '../../generate/name-tree.js'
import type { PackageSources } from './package-sources.js'

export interface Name {
  /** The first loader that gives it. */
  readonly core: LoaderCore
  /** A root namespace has none, nor has an object of the user's that a root was pushed on. */
  readonly parent: Name | undefined
  readonly cname: string
  readonly label: string
  readonly children: Map<string, Name>
  /** A plain namespace has none. */
  file: FileEntry | undefined
  /** For a name under `asBarrel`, or a member of a whole module: what it is called in its file. */
  exported: string | undefined
  /** Whether it gives its file's whole module, or all the types of a file that has nothing else. */
  isModule: boolean
  /** Whether it has no value, and so is a name only in the generated types. */
  isType: boolean
  readonly feeds: Feed[]
  /** The real paths of all the files that have this name, shadowed or not. */
  readonly givers: string[]
  /** The files under `asBarrel` whose exports are its children. */
  readonly barrels: FileEntry[]
}

/** The top of each tree, by the object that has its names. `report` takes bad names and clashes. */
export function namesOf(cores: Iterable<LoaderCore>, sources: PackageSources, report: Report): Map<object, Name> {
  const tops = new Map<object, Name>()
  const addExports = (parent: Name, file: FileEntry, cnameFor: (exported: string) => string | undefined) => {
    const source = sources.at(file.realPath)
    for (const exported of source ? sources.exportsOf(source) : []) {
      const cname = cnameFor(exported)
      if (cname === undefined || parent.children.has(cname)) continue
      Object.assign(childOf(parent, cname, parent.core), { file, exported, isType: !parent.isModule })
    }
  }
  const fill = (core: LoaderCore, parent: Name, nodes: readonly NameNode[], barrels: readonly FileEntry[]) => {
    for (const node of nodes) {
      const name = childOf(parent, node.cname, core)
      name.feeds.push(...node.feeds)
      const givers = [node.file ?? [], node.shadowed, node.rivals.map(({ file }) => file)].flat()
      name.givers.push(...givers.map(({ realPath }) => realPath))
      if (node.file && !name.file) {
        const isType = !node.file.isBarrel && core.facts.isTypesOnly(node.file.realPath)
        const isModule = node.asModule || (isType && !exportsItsName(node, sources))
        Object.assign(name, { file: node.file, exported: node.exported, isType, isModule })
      }
      fill(core, name, node.children, node.barrels)
      if (name.isModule && name.file) addExports(name, name.file, (exported) => exported)
    }
    parent.barrels.push(...barrels)
    for (const file of barrels) addExports(parent, file, (exported) => barrelCname(core, file, exported))
  }
  for (const core of cores) {
    for (const { holder, label, names, barrels } of nameTreesOf(core, report)) {
      const top = tops.get(holder) ?? newName(core, undefined, label)
      tops.set(holder, top)
      fill(core, top, names, barrels)
    }
  }
  return tops
}

function exportsItsName({ file, cname }: NameNode, sources: PackageSources): boolean {
  const source = sources.at(file?.realPath)
  return source !== undefined && [cname, 'default'].some((name) => sources.exporterOf(source, name))
}

/** A default export takes the name of its file, if that is one. */
function barrelCname({ tree }: LoaderCore, file: FileEntry, exported: string): string | undefined {
  try {
    return exported === 'default' ? cnameOf(tree, file) : exported
  } catch {
    return undefined
  }
}

function childOf(parent: Name, cname: string, core: LoaderCore): Name {
  const child = parent.children.get(cname) ?? newName(core, parent, cname)
  parent.children.set(cname, child)
  return child
}

function newName(core: LoaderCore, parent: Name | undefined, cname: string): Name {
  const label = joinCpath(parent?.label ?? '', cname)
  const lacking = { file: undefined, exported: undefined, isModule: false, isType: false }
  return { core, parent, cname, label, children: new Map(), feeds: [], givers: [], barrels: [], ...lacking }
}

/** The names from the top of its tree down to `name`, both included. */
export function lineageOf(name: Name): Name[] {
  return name.parent ? [...lineageOf(name.parent), name] : [name]
}

/** The name and all below it, parents first. */
export function withDescendants(name: Name): Name[] {
  return [name, ...[...name.children.values()].flatMap(withDescendants)]
}

/** Whether the name gives a value of the user's, such as a class, whose members need not be names. */
export function isUsersValue({ file, isModule }: Name): boolean {
  return file !== undefined && !isModule
}
