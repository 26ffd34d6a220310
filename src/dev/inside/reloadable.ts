import { basename } from 'node:path'
import { dependenciesOf } from '../../autoload/tracking/dependency-graph.js'
import { groupOwning, registeredGroups } from '../../autoload/tracking/reload-group.js'
import { nodeHas } from '../../run/ownership.js'
import { instanceOf } from '../../run/registry.js'

/** Whether a Reloader will bring a change of each of these files to all the code that uses it. */
export function areReloadable(files: readonly string[]): boolean {
  const held = new Set([...registeredGroups()].flatMap((group) => [...group.held]))
  // A set is iterated to its end even as it grows.
  for (const file of held) for (const dependency of dependenciesOf(file)) held.add(dependency)
  return files.every((file) => {
    const group = groupOwning(file)
    if (!group?.reloader || held.has(file) || instanceOf(file, undefined) || isConfiguration(file)) return false
    return group.modules.has(file) || !nodeHas(file)
  })
}

/** Gives a save its line in the terminal, and its errors, with no request. */
export function reloadNow(): void {
  for (const group of registeredGroups()) group.reloader?.catchUp()
}

/** A program that is still booting must not have its code taken away. */
export function hasRunWork(): boolean {
  return [...registeredGroups()].some(({ reloader }) => reloader?.hasRunWork)
}

function isConfiguration(file: string): boolean {
  return ['package.json', 'tsconfig.json'].includes(basename(file))
}
