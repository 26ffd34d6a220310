// Finds the import cycles whose files must run in a certain order, and that order.
import { reachable, reversed } from '../../base/graph.js'
import { isInert } from '../build/inert.js'
import type { Module } from './module.js'
import type { ModuleGraph } from './module-graph.js'

export interface Hints {
  /** Where a module comes in an order that is known to work: the one in which the lazy copy ran its files. */
  rankOf(module: Module): number
  /** Whether it imports another because it reads a name, and not because its author wrote the import. */
  readsByName(module: Module, other: Module): boolean
  /** Rollup copies the values into a barrel's object at once, so a barrel must follow all that it passes on. */
  isBarrel(module: Module): boolean
}

/** The members of each cycle that needs an order, in that order. */
export function orderedCycles(graph: ModuleGraph, hints: Hints): Module[][] {
  const imports = new Map([...graph.modules.values()].map((module) => [module, graph.importsOf(module)]))
  const importsOf = (module: Module) => imports.get(module) ?? []
  return cyclesAmong([...imports.keys()], importsOf).flatMap((members) => {
    const within = (others: readonly Module[]) => others.filter((other) => members.has(other))
    const needsOf = (module: Module) => within(hints.isBarrel(module) ? importsOf(module) : neededBy(module, graph))
    const sorted = [...members].sort((a, b) => hints.rankOf(a) - hints.rankOf(b))
    // A top level may also reach a name through a function that it calls. The lazy copy would load the file just then.
    const mayNeed =
      sorted.some((module) => within(importsOf(module)).some((other) => hints.readsByName(module, other))) &&
      sorted.some(({ body }) => !body.every(isInert))
    return mayNeed || sorted.some((module) => needsOf(module).length > 0) ? [postOrder(sorted, needsOf)] : []
  })
}

/** The other modules whose variables the top level uses. A function's declaration is there before its module has run. */
function neededBy(module: Module, graph: ModuleGraph): Module[] {
  return module.uses.references.flatMap(({ name, place }) => {
    const binding = !place.state.later && module.imports.has(name) ? graph.bindingOf(module, name) : undefined
    const isHoisted = binding?.module.declarations.get(binding.name)?.type === 'FunctionDeclaration'
    return binding && binding.module !== module && !isHoisted ? binding.module : []
  })
}

/** Each node after those that it leads to, as ES modules run. It uses no recursion, since a chain may be very long. */
export function postOrder<T>(starts: readonly T[], next: (node: T) => readonly T[]): T[] {
  const [finished, seen] = [[] as T[], new Set<T>()]
  const stack: Array<{ node?: T; rest: T[] }> = [{ rest: starts.toReversed() }]
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const node = top.rest.pop()
    if (node === undefined) {
      stack.pop()
      if (top.node !== undefined) finished.push(top.node)
    } else if (!seen.has(node)) {
      seen.add(node)
      stack.push({ node, rest: next(node).toReversed() })
    }
  }
  return finished
}

/** The groups of two or more nodes that all lead to each other, by Kosaraju's algorithm. */
function cyclesAmong<T>(nodes: readonly T[], next: (node: T) => readonly T[]): Array<Set<T>> {
  const previous = reversed(nodes, next)
  const taken = new Set<T>()
  return postOrder(nodes, next)
    .toReversed()
    .flatMap((node) => {
      if (taken.has(node)) return []
      const group = reachable([node], (member) => previous(member).filter((other) => !taken.has(other)))
      for (const member of group) taken.add(member)
      return group.size > 1 ? [group] : []
    })
}
