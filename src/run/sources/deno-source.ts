import type { ModuleSource } from '../../autoload/sources/module-source.js'
import { groupOwning } from '../../autoload/tracking/reload-group.js'
import { importAndKeep, wasRefused } from '../../node/other-runtimes.js'
import { awaitingInNode } from '../awaiting-in-node.js'

/** Adds to `preload` the imports that Deno needs: of what awaits, and of what it refused for importing that. */
export function denoSource(fromDisk: ModuleSource): ModuleSource {
  return {
    ...fromDisk,
    async preload(files, callers, ...rest) {
      for (const file of new Set([...files.flatMap(awaitingInNode), ...files.filter(wasRefused)])) {
        // To import a caller would wait for ever. The usual preload reports that cycle.
        if (!groupOwning(file) && !callers.includes(file)) await importAndKeep(file)
      }
      await fromDisk.preload(files, callers, ...rest)
    },
  }
}
