import { AsyncModuleError } from '../../base/errors.js'
import type { LoadedModule } from '../../node/loaded-module.js'
import { asLoadedModule, type ModuleSource } from '../sources/module-source.js'
import { whileLoading } from '../tracking/evaluation.js'

/** A file whose graph has top-level await. A bundler can only make it a promise. */
export interface AsyncFile {
  /** The files in its graph that await, perhaps itself. */
  readonly awaits: readonly string[]
  load(): Promise<unknown>
}

/** Loads files that a bundler has wrapped in functions. `asyncFiles` come in an order in which they can run. */
export function bundleSource(
  files: ReadonlyMap<string, () => unknown>,
  asyncFiles: ReadonlyMap<string, AsyncFile>,
): ModuleSource {
  /** A bundler runs a file only once, and a second call after a failure gives half a module. So errors are kept too. */
  const outcomes = new Map<string, LoadedModule | { error: unknown }>()
  const requested = new Set<string>()

  return {
    load(file) {
      let outcome = outcomes.get(file)
      if (!outcome) {
        const evaluate = files.get(file)
        if (!evaluate) throw notPreloaded(file, asyncFiles.get(file)?.awaits ?? [], requested)
        try {
          outcome = asLoadedModule(whileLoading(file, evaluate))
        } catch (error) {
          outcome = { error }
        }
        outcomes.set(file, outcome)
      }
      if ('error' in outcome) throw outcome.error
      return outcome
    },

    // In a bundle, a file that imports one that awaits is a promise for good, and no read could load it later. So all
    // such files are evaluated now.
    async preload(wanted) {
      for (const file of wanted) for (const awaiting of asyncFiles.get(file)?.awaits ?? []) requested.add(awaiting)
      for (const [file, { awaits, load }] of asyncFiles) {
        if (outcomes.has(file) || !awaits.every((awaiting) => requested.has(awaiting))) continue
        // A failure is for whoever reads the name.
        outcomes.set(file, await load().then(asLoadedModule, (error) => ({ error })))
      }
    },
  }
}

function notPreloaded(file: string, awaits: readonly string[], requested: ReadonlySet<string>): AsyncModuleError {
  const error = new AsyncModuleError(awaits.find((awaiting) => !requested.has(awaiting)) ?? file, file)
  error.message = error.message.replace(/\n.*/s, '\n  In a bundle, call await loader.preload() before the first read')
  return error
}
