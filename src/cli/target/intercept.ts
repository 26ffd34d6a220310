// What becomes of the application's calls on its own loaders while a command runs it.
import type { LoaderCore } from '../../autoload/loader/core.js'
import type { Inspector } from '../../autoload/loader/inspection.js'

/** Thrown into a target that reads a managed file while only its configuration is wanted. */
export class NotEvaluated extends Error {}

/** The loader is set up, but evaluates no file and runs no callback. */
export const withholdFiles: Inspector['call'] = (method, core, proceed) => {
  if (method === 'recordDependency') return proceed()
  if (method !== 'setup') return undefined
  core.onSetup.length = 0
  core.modules = {
    load(file) {
      // A Reloader would report the refusal as the application's error.
      core.group?.observers.clear()
      throw new NotEvaluated(`this command evaluates no managed file, so ${file} is not loaded`)
    },
    async preload() {},
  }
  // If it fails, the command's own scan finds the same fault, and all the others.
  return attempt(proceed, () => {})
}

/** The loader reloads, and its failures to set up or to load in bulk go to `onFailure`. */
export function superviseFiles(
  onFailure: (error: unknown) => void,
  beforeSetup: (core: LoaderCore) => void,
): Inspector['call'] {
  return (method, core, proceed) => {
    if (method === 'onSetup' || method === 'loadFile') return proceed()
    // Without reloading, a loader records no dependency.
    if (method === 'setup' || method === 'recordDependency') forceReloading(core)
    if (method === 'recordDependency') return proceed()
    if (method === 'setup' && !prepared.has(core)) {
      prepared.add(core)
      beforeSetup(core)
    }
    const result = attempt(proceed, onFailure)
    // As after a failed reload, so that the next one can recover.
    if (method === 'setup') core.isSetUp = true
    core.sealed = false
    return result instanceof Promise ? result.catch(onFailure) : result
  }
}

const prepared = new WeakSet<LoaderCore>()
const forced = new WeakSet<LoaderCore>()

function forceReloading(core: LoaderCore): void {
  if (core.group || core.isSetUp) return
  forced.add(core)
  core.enableReloading()
}

/** Whether the application turned reloading on, and not just the command. */
export function reloadsByItself(core: LoaderCore): boolean {
  return core.group !== undefined && !forced.has(core)
}

function attempt(work: () => unknown, onFailure: (error: unknown) => void): unknown {
  try {
    return work()
  } catch (error) {
    onFailure(error)
    return undefined
  }
}
