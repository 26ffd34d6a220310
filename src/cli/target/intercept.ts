import type { LoaderCore } from '../../autoload/loader/core.js'
import { coreOf } from '../../autoload/loader/core-of.js'
import { Loader } from '../../autoload/loader.js'
import type { ModuleSource } from '../../autoload/sources/module-source.js'
import { callerFile } from '../../base/call-stack.js'

// The loader knows nothing of the command, so that an application pays nothing for it. Its methods are wrapped here.

/** Thrown into a target that reads a managed file while only its configuration is wanted. */
export class NotEvaluated extends Error {}

const NO_FILES: ModuleSource = {
  load(file) {
    throw new NotEvaluated(`this command evaluates no managed file, so ${file} is not loaded`)
  },
  async preload() {},
}

const BULK_LOADS = ['eagerLoad', 'eagerLoadDir', 'eagerLoadNamespace', 'preload'] as const

type Call = (loader: Loader<unknown>, core: LoaderCore, proceed: () => unknown) => unknown
type Selects = (core: LoaderCore) => boolean

/** From now on the selected loaders evaluate nothing, and what would load in bulk does nothing. */
export function withholdFiles(selects: Selects): void {
  wrap('setup', selects, (loader, core, proceed) => {
    core.modules = NO_FILES
    core.onSetup.length = 0
    // A Reloader would report the refusal as the application's error.
    if (core.group) core.group.noteLoadError = () => {}
    // The command's own scan finds the same fault, and all the others.
    return attempt(proceed, () => {}) ?? loader.root
  })
  wrap('onSetup', selects, (loader) => loader)
  wrap('loadFile', selects, () => undefined)
  for (const method of BULK_LOADS) wrap(method, selects, () => (method === 'preload' ? Promise.resolve() : undefined))
  Loader.eagerLoadAll = () => {}
  Loader.eagerLoadNamespace = () => {}
}

/** From now on the selected loaders reload, and their failures to set up or load in bulk go to `onFailure`. */
export function superviseFiles(
  selects: Selects,
  onFailure: (error: unknown) => void,
  beforeSetup: (core: LoaderCore) => void,
): void {
  wrap('setup', selects, (loader, core, proceed) => {
    forceReloading(core)
    if (!loaders.has(core)) beforeSetup(core)
    loaders.set(core, loader)
    const root = attempt(proceed, onFailure)
    // As after a failed reload, so that the next one can recover.
    core.isSetUp = true
    return root ?? loader.root
  })
  // Without reloading, it would record nothing.
  wrap('recordDependency', selects, (_loader, core, proceed) => {
    forceReloading(core)
    return proceed()
  })
  for (const method of BULK_LOADS) {
    wrap(method, selects, (_loader, core, proceed) => {
      const result = attempt(proceed, onFailure)
      core.sealed = false
      return result instanceof Promise ? result.catch(onFailure) : result
    })
  }
}

const forced = new WeakSet<LoaderCore>()
const loaders = new WeakMap<LoaderCore, Loader<unknown>>()

function forceReloading(core: LoaderCore): void {
  if (core.group || core.isSetUp) return
  forced.add(core)
  core.enableReloading()
}

/** The supervised `Loader` that a core is the state of. */
export function loaderOf(core: LoaderCore): Loader<unknown> | undefined {
  return loaders.get(core)
}

/** Whether the application turned reloading on, and not just the command. */
export function reloadsByItself(core: LoaderCore): boolean {
  return core.group !== undefined && !forced.has(core)
}

function wrap(method: keyof Loader, selects: Selects, call: Call): void {
  const original = Reflect.get(Loader.prototype, method) as (...args: unknown[]) => unknown
  Reflect.set(Loader.prototype, method, function wrapper(this: Loader<unknown>, ...args: unknown[]) {
    const core = coreOf(this)
    // `setup` notes its caller too, but too late for `selects`.
    const caller = method === 'setup' && !core.generation ? callerFile(wrapper) : undefined
    if (caller !== undefined) core.setupFiles.add(caller)
    const proceed = () => original.apply(this, args)
    return selects(core) ? call(this, core, proceed) : proceed()
  })
}

function attempt(work: () => unknown, onFailure: (error: unknown) => void): unknown {
  try {
    return work()
  } catch (error) {
    onFailure(error)
    return undefined
  }
}
