import { callAll, throwCollected } from '../loader/callbacks.js'
import { eventFor, type LoaderCore } from '../loader/core.js'
import { importedNames } from '../loader/imported.js'
import { slotAt } from '../loader/lookup.js'
import { assertNotReloading } from '../tracking/transaction.js'

type Call = () => void

/** Removes every name. The callbacks' errors are thrown at the end, so that one can't leave half of the names behind. */
export function unload(core: LoaderCore): void {
  assertNotReloading(core.group?.pendingReload)
  const errors = callAll(unloadCallsOf(core))
  core.close()
  core.isSetUp = false
  core.sealed = false
  throwCollected(errors)
}

/** The `onUnload` calls for all that a loader has loaded. */
export function unloadCallsOf(core: LoaderCore): Call[] {
  if (core.onUnload.empty) return []
  const told = new Set<string>()
  return [
    ...core.loadedSlots().flatMap((slot) => core.onUnload.callsFor(eventFor(slot))),
    ...[...(core.group?.modules.keys() ?? [])].flatMap((file) => unloadCallsOfImported(core, file, told)),
  ]
}

/**
 * Those for the names of a file that has run although they were never read. It may have started something all the same.
 * `told` has the cpaths that are seen to already, and gets these.
 */
export function unloadCallsOfImported(core: LoaderCore, file: string, told: Set<string>): Call[] {
  const { modules, onUnload } = core
  if (onUnload.empty || !modules.isEvaluated?.(file)) return []
  const names = importedNames(core, file, (cpath) => !told.has(cpath) && !slotAt(core, cpath.split('.'))?.loaded)
  for (const { cpath } of names) told.add(cpath)
  return names.flatMap((name) => onUnload.callsFor(name))
}
