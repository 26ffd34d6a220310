import { basename } from 'node:path'
import { dependenciesOf } from '../../autoload/tracking/dependency-graph.js'
import { groupOwning, type ReloadGroup, registeredGroups } from '../../autoload/tracking/reload-group.js'
import { reachable } from '../../base/graph.js'
import { CONFIG_NAMES } from '../../reload/changes/source-changes.js'
import { ReloadingEngine } from '../../reload/reloading-engine.js'
import { nodeHas } from '../../run/ownership.js'
import { instanceOf } from '../../run/registry.js'

/** Whether a Reloader will bring a change of each of these files to all the code that uses it. `data` are among them. */
export function areReloadable(files: readonly string[], data: readonly string[]): boolean {
  const keptOutside = reachable(
    [...registeredGroups()].flatMap((group) => [...group.keptOutside]),
    dependenciesOf,
  )
  return files.every((file) => {
    if (data.includes(file)) return isWatchedByReloader(file)
    const group = groupOwning(file)
    if (!group || reloadersOf([group]).length === 0) return false
    if (keptOutside.has(file) || instanceOf(file, undefined) || CONFIG_NAMES.includes(basename(file))) return false
    return group.modules.has(file) || !nodeHas(file)
  })
}

/** Gives a save its line in the terminal, and its errors, with no request. */
export function reloadNow(): void {
  for (const reloader of reloadersOf(registeredGroups())) reloader.reloadIfSaved()
}

/** A program that is still booting must not have its code taken away. */
export function hasRunWork(): boolean {
  return reloadersOf(registeredGroups()).some(({ booted }) => booted)
}

/** No reload knows who has read a file as data. With `watchFiles`, the program has taken that upon itself. */
function isWatchedByReloader(file: string): boolean {
  const lists = reloadersOf(registeredGroups()).flatMap(({ detector }) => detector.watchedFiles)
  return lists.some((list) => list.includes(file))
}

function reloadersOf(groups: Iterable<ReloadGroup>): ReloadingEngine[] {
  return [...groups].flatMap(({ observers }) => [...observers].filter((each) => each instanceof ReloadingEngine))
}
