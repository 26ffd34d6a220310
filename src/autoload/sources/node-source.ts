// Loads compiled JavaScript by asking Node, which is all that a boot in production does.
import { AsyncModuleError, codeOf } from '../../base/errors.js'
import { needsCompiler } from '../../base/extensions.js'
import { siteOf, startGraph } from '../../node/bridge.js'
import { hasHookThread, SYNC_LOADS_ASK_HOOKS } from '../../node/features.js'
import type { LoadedModule } from '../../node/loaded-module.js'
import { runsFromSource } from '../../node/require.js'
import { isToolingInUse, tooling } from '../tooling.js'
import { asReader, circularLoad, whileLoading } from '../tracking/evaluation.js'
import type { ModuleSource } from './module-source.js'
import { imported, nodeHasRun, nodeInstance } from './node-instance.js'

function askNode(file: string): LoadedModule {
  return whileLoading(file, () => asReader(undefined, () => nodeInstance(file)))
}

/** Leaves JavaScript to Node, and loads the tooling only for what Node can't do or has failed at. */
export function nodeFirstSource(): ModuleSource {
  let full: ModuleSource | undefined
  const runner = () => {
    full ??= tooling().diskSource(undefined)
    return full
  }
  return {
    load(file) {
      // Where Node would pass another tool's hooks by, the tooling warns of that.
      const skipsHooks = !SYNC_LOADS_ASK_HOOKS && hasHookThread()
      if (isToolingInUse() || needsCompiler(file) || runsFromSource() || skipsHooks) return runner().load(file)
      try {
        return askNode(file)
      } catch (error) {
        return runner().load(file, { error })
      }
    },
    preload: (...request) => runner().preload(...request),
    isEvaluated: (file) => (isToolingInUse() ? runner().isEvaluated?.(file) : nodeHasRun(file)),
  }
}

/** For a package that `typewerk build` has made, which has no tooling. Its manifest knows which files await. */
export function nodeOnlySource(): ModuleSource {
  return {
    load(file) {
      try {
        return askNode(file)
      } catch (error) {
        if (codeOf(error) === 'ERR_REQUIRE_CYCLE_MODULE') throw circularLoad(file)
        if (codeOf(error) !== 'ERR_REQUIRE_ASYNC_MODULE') throw error
        const started = startGraph(siteOf(file))
        if (!started?.isDone) throw new AsyncModuleError(file, file)
        return imported(file, started.namespace)
      }
    },
    async preload() {},
    isEvaluated: nodeHasRun,
  }
}
