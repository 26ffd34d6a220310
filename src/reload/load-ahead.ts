import { eagerLoad } from '../autoload/loader/eager-load.js'
import { loadEagerly } from '../autoload/loader/load-file.js'
import type { LoaderNames } from '../autoload/loader/roles.js'
import { matchesLineage } from '../autoload/tree/locate.js'
import { walk } from '../autoload/tree/walk.js'
import type { Log } from './log.js'

/**
 * Only loaded code can be kept: a name that is still pending would read a broken save from disk. So this loads what
 * an eager load would, and carries on past the files that fail.
 */
export function loadWhatLoads(cores: readonly LoaderNames[], log?: Log): void {
  for (const core of cores) {
    try {
      if (core.generation) eagerLoad(core, core.generation, false)
    } catch (error) {
      log?.warn("some code doesn't load, so there is no working version of it to keep", error)
      attempt(() => loadEach(core))
    }
  }
}

function loadEach(core: LoaderNames): void {
  for (const entry of walk(core.tree)) {
    if (entry.kind !== 'file' || core.setupFiles.has(entry.realPath)) continue
    if (!matchesLineage(core.tree.notEager, entry)) attempt(() => loadEagerly(core, entry))
  }
}

function attempt(load: () => unknown): void {
  try {
    load()
  } catch {
    // The name stays pending, and whoever reads it gets the error.
  }
}
