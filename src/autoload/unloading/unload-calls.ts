import { callAll, throwCollected } from '../loader/callbacks.js'
import { eventFor, type LoaderCore } from '../loader/core.js'
import { importedName } from '../loader/imported.js'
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
  return [
    ...core.loadedSlots().flatMap((slot) => core.onUnload.callsFor(eventFor(slot))),
    ...[...(core.group?.modules.keys() ?? [])].flatMap((file) => unloadCallsOfImported(core, file)),
  ]
}

/** Those for a file that has run although its name was never read. It may have started something all the same. */
export function unloadCallsOfImported(core: LoaderCore, file: string): Call[] {
  const { modules, generation, onUnload } = core
  const isRead = generation?.readSlots.get(file)?.some(({ loaded, stale }) => loaded && !stale)
  const name = !onUnload.empty && !isRead && modules.isEvaluated?.(file) && importedName(core, file)
  return name ? onUnload.callsFor(name) : []
}
