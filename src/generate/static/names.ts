import type { LoaderLayout } from '../../autoload/loader/roles.js'
import { refusal } from '../build/output.js'
import { type NameNode, nameTreesOf } from '../name-tree.js'
import { chooseExport } from '../source/exports.js'
import { WHOLE } from './module.js'
import type { ModuleGraph } from './module-graph.js'
import type { Source } from './statements.js'

/** A name that exists at run time. The root namespace is one too. */
export interface Name {
  readonly cname: string
  /** As code reads it: `Shop.Billing.Invoice`. */
  readonly label: string
  /** What gives its value. The namespace of a directory has none. */
  readonly source: Source | undefined
  /** Whether the lazy copy follows later assignments to the export, as an import does. That is so under `asBarrel`. */
  readonly isLive: boolean
  readonly children: ReadonlyMap<string, Name>
  /** The cnames that the lazy copy lists though they have no value, such as that of a command. */
  readonly valueless: readonly string[]
}

/** Whether the name is a class or an object of the user's that also carries the names of a directory. */
export function isHolder({ source, children }: Name): boolean {
  return source !== undefined && source.name !== WHOLE && children.size > 0
}

/** The name and all below it, parents first. */
export function namesFrom(name: Name): Name[] {
  return [name, ...[...name.children.values()].flatMap(namesFrom)]
}

/** The root namespace of a loader. */
export function rootNameOf(core: LoaderLayout, graph: ModuleGraph): Name {
  const below = (nodes: readonly NameNode[], parent: Source | undefined) => {
    // As in the lazy copy, an export of a file under `asModule` wins over a child of that name.
    const whole = parent?.name === WHOLE ? graph.modules.get(parent.file) : undefined
    const names = nodes.filter(({ cname }) => !whole || !(whole.exports.has(cname) || graph.exportOf(whole, cname)))
    const children = new Map(names.flatMap(nameFor).map((name) => [name.cname, name]))
    return { children, valueless: names.map(({ cname }) => cname).filter((cname) => !children.has(cname)) }
  }
  const nameFor = (node: NameNode): Name[] => {
    const source = sourceOf(node, core, graph)
    if (!source && node.feeds.length === 0) return []
    return [
      {
        cname: node.cname,
        label: node.label,
        source,
        isLive: node.isVariable && node.feeds.length === 0,
        ...below(node.children, source),
      },
    ]
  }
  const nodes = nameTreesOf(core)[0]?.names ?? []
  return {
    cname: core.name,
    label: core.name,
    source: undefined,
    isLive: false,
    ...below(nodes, undefined),
  }
}

/** There is none for a directory, a file of types alone, a command or the setup module. */
function sourceOf(
  { file, cname, asModule, exported }: NameNode,
  core: LoaderLayout,
  graph: ModuleGraph,
): Source | undefined {
  if (!file || core.setupFiles.has(file.realPath)) return undefined
  const module = graph.modules.get(file.realPath)
  if (!module) throw refusal(`${file.path} is a link that leads out of the directory`, 'Put the file itself there')
  if (asModule || exported) return { file: module.path, name: exported ?? WHOLE }
  const choice = chooseExport(module.path, cname)
  return choice === 'none' ? undefined : { file: module.path, name: choice === 'named' ? cname : 'default' }
}
