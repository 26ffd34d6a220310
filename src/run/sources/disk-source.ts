import type { ModuleSource } from '../../autoload/sources/module-source.js'
import { isRunningInNode } from '../../autoload/sources/node-instance.js'
import { groupOwning, type ReloadGroup } from '../../autoload/tracking/reload-group.js'
import { AsyncModuleError } from '../../base/errors.js'
import { siteOf } from '../../node/bridge.js'
import { linkLater } from '../../node/bridge-linking.js'
import { legacyHooks } from '../../node/old-node.js'
import { importAndKeep, runtime, wasRefused } from '../../node/other-runtimes.js'
import { declaredFormat } from '../../node/package-json.js'
import { awaitingInNode } from '../awaiting-in-node.js'
import { finder, linkFilesAhead, loadFile, preloadFile } from '../load.js'
import { nodeHas } from '../ownership.js'
import { program } from '../program.js'
import { discard, instanceOf, isEvaluated } from '../registry.js'
import { scriptFor } from '../running/script.js'
import { serveImport } from '../serve-import.js'
import { serveRequire } from '../serve-require.js'
import { explainImportCycle } from './import-cycle.js'
import { preloadOrder } from './preload-order.js'

/** Loads files from disk, through Node or the runner. `group` holds the loader's reloadable files, if it has any. */
export function diskSource(group: ReloadGroup | undefined): ModuleSource {
  finder.willServeRequire = serveRequire

  const prepare = (): void => {
    if (!group) return
    serveRequire()
    serveImport()
  }

  /** A file may read a name at its top level whose file awaits. Only the error shows which, so that one is preloaded first. */
  const preloadWithNeeds = async (file: string, callers: readonly string[], tried: Set<string>): Promise<void> => {
    try {
      await preloadFile(file, group, callers)
    } catch (error) {
      if (!(error instanceof AsyncModuleError) || error.file === file || tried.has(error.file)) throw error
      await preloadWithNeeds(error.file, callers, tried.add(error.file))
      await preloadWithNeeds(file, callers, tried)
    }
  }

  return {
    prepare,

    load(file, failure) {
      try {
        return loadFile(file, group, failure)
      } catch (error) {
        const failures = group?.failedPreloads
        const failed = error instanceof AsyncModuleError && [error.file, file].find((each) => failures?.has(each))
        throw failed ? failures?.get(failed) : explainImportCycle(error, file)
      }
    },

    async preload(files, callers, named, waitForFile) {
      if (runtime === 'deno') await importForDeno(files, callers)
      prepare()
      await linkFilesAhead(group ? files : await linkInHookThread(files), group)
      // All the waiting comes first, because any of the other files may read one that waits at its top level.
      for (const file of preloadOrder(files, group, named)) {
        group?.failedPreloads.delete(file)
        const loading = preloadWithNeeds(file, callers, new Set())
        const failure = await (waitForFile?.(loading, file) ?? loading)
        if (failure) group?.failedPreloads.set(file, failure.error)
      }
    },

    isEvaluated(file) {
      const module = (group && instanceOf(file, group)) ?? instanceOf(file, undefined)
      return module ? isEvaluated(module) : !group?.owns(file) && nodeHas(file) && !isRunningInNode(file)
    },

    forgetIfEdited(file) {
      const module = group && instanceOf(file, group)
      if (module && module.script.key !== scriptFor(file).key) discard(module)
    },
  }
}

/**
 * An old Node can load TypeScript only when it may wait. Once it has linked a file, a read gets Node's instance. This
 * gives the files that it has not linked.
 */
async function linkInHookThread(files: readonly string[]): Promise<readonly string[]> {
  if (!legacyHooks || !program.isRegistered || program.usesRunner) return files
  const isNodes = (file: string) =>
    declaredFormat(file) === 'module' && !groupOwning(file) && !instanceOf(file, undefined)
  // A file that fails here is left for its load to report.
  const link = (file: string) =>
    isNodes(file) &&
    linkLater(siteOf(file)).then(
      () => true,
      () => false,
    )
  const areLinked = await Promise.all(files.map(link))
  return files.filter((_, index) => !areLinked[index])
}

/** Deno can't `require` a graph with top-level await. So what awaits is imported, and so is what it has refused. */
async function importForDeno(files: readonly string[], callers: readonly string[]): Promise<void> {
  for (const file of new Set([...files.flatMap(awaitingInNode), ...files.filter(wasRefused)])) {
    // To import a caller would wait for ever. The preload that follows reports that cycle.
    if (!groupOwning(file) && !callers.includes(file)) await importAndKeep(file)
  }
}
