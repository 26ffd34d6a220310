import type { Node } from 'oxc-parser'
import type { LoaderLayout } from '../../autoload/loader/roles.js'
import { anchorsOf } from '../../autoload/loader/roots.js'
import type { LoaderUse } from './loader-uses.js'
import type { Module } from './module.js'
import type { ModuleGraph } from './module-graph.js'
import { type Name, rootNameOf } from './names.js'
import { type Problem, staticRefusal } from './problems.js'

/** Pairs each `setup()` in the text with the loader that the build has seen run. The key is what makes the loader. */
export function rootsOf(
  uses: ReadonlyMap<Module, readonly LoaderUse[]>,
  cores: readonly LoaderLayout[],
  graph: ModuleGraph,
): Map<Node, Name> {
  const roots = new Map<Node, Name>()
  for (const [module, found] of uses) {
    const isOwn = (made: Node) =>
      found.some(({ place }) => place.node.start === made.start && place.node.end >= made.end)
    const setups = found.flatMap(({ place, value, methods }) =>
      'made' in value && methods.includes('setup') && !place.state.later ? { node: place.node, made: value.made } : [],
    )
    // Loaders are listed in the order in which they were made.
    const distinct = [...new Map(setups.map((setup) => [setup.made, setup])).values()].sort(
      (a, b) => Number(isOwn(a.made)) - Number(isOwn(b.made)) || a.made.start - b.made.start,
    )
    const own = cores.filter(({ setupFiles }) => setupFiles.has(module.path))
    if (own.length === 0) continue
    for (const [index, { node, made }] of distinct.entries()) {
      const core = own.length === distinct.length ? own[index] : undefined
      const problem = problemOf(core, module.placeOf(node))
      if (problem) throw staticRefusal([problem])
      roots.set(made, rootNameOf(core as LoaderLayout, graph))
    }
  }
  return roots
}

function problemOf(core: LoaderLayout | undefined, place: string): Problem | undefined {
  if (!core)
    return {
      reason: `${place} is one of several calls of setup() that didn't each run once`,
      remedy: 'Give each loader a module of its own',
    }
  if (core.global)
    return {
      reason: `${place} sets up a loader with global: true, and a bundler can't follow a global name to its file`,
      remedy: 'Remove the option, and import the root namespace',
    }
  if (anchorsOf(core).length === 1) return undefined
  return {
    reason: `${place} sets up a loader that puts names on an object, which needs a loader at run time`,
    remedy: "Push that directory on the root's own loader, with a dotted name as its namespace",
  }
}
