// The language remembers a module's failure for good. Here a file may be mended, so failed instances can be let go.

import { forgetDisk } from '../base/disk/until-reload.js'
import { AsyncModuleError } from '../base/errors.js'
import type { EsModule } from './instances/es-module.js'
import { RefusedByNode } from './load-in-node.js'
import { discard } from './registry.js'
import { scriptFor } from './running/script.js'

const failed = new Set<EsModule>()

/** A module that is not reloadable runs only once, unless it was stopped by something that a preload mends. */
export function noteFailure(module: EsModule, error: unknown): void {
  if (error instanceof AsyncModuleError || error instanceof RefusedByNode) discard(module)
  else if ((module.group && !module.group.keepsFailures) || !module.hasStarted) failed.add(module)
  if (module.awaits && (failed.has(module) || module.group?.keepsFailures))
    module.group?.failedPreloads.set(module.file, error)
}

/** Each read from the namespace tries again. */
export function forgetFailures(): void {
  for (const module of failed) discard(module)
  failed.clear()
}

/** `import()` gives the same error again, as under Node, until a file has been edited. */
export function forgetMendedFailures(): void {
  if (failed.size === 0) return
  forgetDisk()
  // A module that never started was stopped by one of its imports, which may be a file of Node's that we can't check.
  const mayBeMended = (module: EsModule) => isEdited(module) || (!module.hasStarted && !waitsOnFailed(module))
  if ([...failed].some(mayBeMended)) forgetFailures()
}

function waitsOnFailed({ dependencies }: EsModule): boolean {
  return dependencies.some((dependency) => failed.has(dependency as EsModule))
}

function isEdited({ file, script }: EsModule): boolean {
  try {
    return scriptFor(file).key !== script.key
  } catch {
    return true
  }
}
