import { gateFor } from './cycles.js'
import type { Module } from './module.js'
import { ModuleGraph } from './module-graph.js'
import { isHolder } from './names.js'
import { type Hints, orderedCycles, postOrder } from './order.js'
import type { StaticPlan } from './plan.js'
import { relink } from './relink.js'

/** The modules of the static copy. */
export interface Linked {
  readonly graph: ModuleGraph
  /** The files whose order matters. webpack keeps it only for files with side effects. */
  readonly ordered: readonly string[]
  /** The files that only pass a class on and give it children. A bundler would go past them to the class. */
  readonly attaching: readonly string[]
}

/** `finished` has the files that the lazy copy was asked for, in the order in which they finished. */
export function link(plan: StaticPlan, finished: readonly string[]): Linked {
  const { places, barrels } = plan
  const relinked = relink(plan)
  const graph = new ModuleGraph([...relinked, ...barrels.modules], places.target)
  const cycles = orderedCycles(graph, hintsFor(plan, finished))
  const gates = cycles.map((members, index) => gateFor(members, index + 1, graph, places.directory))
  return {
    graph: new ModuleGraph([...graph.modules.values(), ...gates.flatMap(({ modules }) => modules)], places.target),
    ordered: gates.flatMap(({ ordered }) => ordered),
    attaching: passingHolders(plan),
  }
}

function hintsFor({ graph, setups, barrels }: StaticPlan, finished: readonly string[]): Hints {
  // A file's own imports ran just before it, except for a setup module, which had begun earlier.
  const ran = postOrder(
    finished.flatMap((path) => graph.modules.get(path) ?? []),
    (module) => graph.importsOf(module).filter((other) => !setups.includes(other)),
  )
  const ranks = new Map(ran.map(({ path }, rank) => [path, rank]))
  const [views, barrelPaths] = [barrels.pathsOf('view'), barrels.pathsOf('barrel')]
  const asWritten = ({ origin }: Module) => graph.modules.get(origin?.path ?? '')
  return {
    rankOf: ({ path, origin }) => (views.has(path) ? -1 : (ranks.get(origin?.path ?? '') ?? ranks.size)),
    isBarrel: ({ path }) => barrelPaths.has(path),
    readsByName(module, other) {
      const [importer, imported] = [asWritten(module), asWritten(other)]
      return !importer || !imported || !graph.importsOf(importer).includes(imported)
    },
  }
}

function passingHolders({ names, graph }: StaticPlan): string[] {
  return names.filter(isHolder).flatMap(({ source }) => {
    const module = graph.modules.get(source?.file ?? '') as Module
    return graph.exportOf(module, source?.name ?? '')?.module === module ? [] : module.path
  })
}
