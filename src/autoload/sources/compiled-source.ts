import { needsCompiler } from '../../base/extensions.js'
import { hasSkippedHooks } from '../../node/legacy/skipped-hooks.js'
import type { LoadedModule } from '../../node/loaded-module.js'
import { program, runsFromSource } from '../../node/program.js'
import { asReader, whileLoading } from '../tracking/evaluation.js'
import type { ModuleSource } from './module-source.js'
import { nodeHasRun, nodeInstance } from './node-instance.js'

export function askNode(file: string): LoadedModule {
  return whileLoading(file, () => asReader(undefined, () => nodeInstance(file)))
}

/** Leaves JavaScript to Node, and loads the runner only for what Node can't do or has failed at. */
export function compiledSource(withRunner: () => ModuleSource): ModuleSource {
  let full: ModuleSource | undefined
  const runner = () => {
    full ??= withRunner()
    return full
  }
  return {
    load(file) {
      if (program.hasRunner || needsCompiler(file) || runsFromSource() || hasSkippedHooks()) return runner().load(file)
      try {
        return askNode(file)
      } catch (error) {
        return runner().load(file, { error })
      }
    },
    preload: (...request) => runner().preload(...request),
    isEvaluated: (file) => (program.hasRunner ? runner().isEvaluated?.(file) : nodeHasRun(file)),
  }
}
