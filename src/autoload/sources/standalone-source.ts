import { AsyncModuleError, codeOf } from '../../base/errors.js'
import { siteOf, startGraph } from '../../node/bridge.js'
import { circularLoad } from '../tracking/evaluation.js'
import { askNode } from './compiled-source.js'
import type { ModuleSource } from './module-source.js'
import { imported, nodeHasRun } from './node-instance.js'

/** For a package that `typewerk build` has made, which has no runner. Its manifest knows which files await. */
export function standaloneSource(): ModuleSource {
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
