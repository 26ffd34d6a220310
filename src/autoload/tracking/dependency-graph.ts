import { put } from './transaction.js'

// A node is the real path of a file, or a key that the namespace makes for a name. The graph holds strings only, so
// it can never keep old code alive, and it outlives reloads: an edge from a file that is not loaded costs nothing.
const dependencies = new Map<string, Set<string>>()
/** The edges turned around. None is ever removed, so each is checked against `dependencies` before it is used. */
const possibleDependents = new Map<string, Set<string>>()

/** Called when a file is about to be evaluated afresh. */
export function resetDependencies(file: string): void {
  put(dependencies, file, new Set())
}

export function addDependency(file: string, dependency: string): void {
  dependencies.get(file)?.add(dependency)
  const dependents = possibleDependents.get(dependency)
  if (dependents) dependents.add(file)
  else possibleDependents.set(dependency, new Set([file]))
}

export function dependenciesOf(file: string): ReadonlySet<string> {
  return dependencies.get(file) ?? new Set()
}

export function dependentsOf(node: string): string[] {
  return [...(possibleDependents.get(node) ?? [])].filter((file) => dependencies.get(file)?.has(node))
}

export function graphNodes(): Set<string> {
  return new Set([...dependencies.keys(), ...possibleDependents.keys()])
}
