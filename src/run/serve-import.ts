// Makes an `import` that Node runs, as in a package that loads a directory, reach the runner's instance of a file.
import { fileURLToPath, pathToFileURL } from 'node:url'
import { groupOwning, registeredGroups } from '../autoload/tracking/reload-group.js'
import { disk } from '../base/disk/file-system.js'
import { sourceEvents } from '../base/disk/source-events.js'
import { needsCompiler, SOURCE_EXTENSION } from '../base/extensions.js'
import { type ImportServer, serveImports } from '../node/import-hook.js'
import { hasSkippedHooks } from '../node/old-node.js'
import { lastingFacadeSource } from './facades/lasting.js'
import { claimForFacade, reloadingFacadeSource } from './facades/reloading.js'
import { linkFilesAhead } from './load.js'
import { claimFromNode } from './ownership.js'
import { program } from './program.js'

export function serveImport(startThread = false): void {
  serveImports(server, startThread)
}

const server: ImportServer = {
  places() {
    if (program.usesRunner) return ['file:']
    return [...registeredGroups()].flatMap(({ places }) => places.map((place) => pathToFileURL(place).href))
  },

  prepare(url) {
    const wanted = hasSkippedHooks() ? runnersFileAt(url) : undefined
    if (wanted?.isReloadable) claimForFacade(wanted.file)
    return wanted && linkFilesAhead([wanted.file], undefined)
  },

  sourceFor(url, mayThrow) {
    const wanted = runnersFileAt(url)
    if (!wanted) return undefined
    const { file, query, isReloadable } = wanted
    return isReloadable ? reloadingFacadeSource(file, mayThrow) : lastingFacadeSource(file, query)
  },
}

/** A URL with a query asks for a copy of its own, and gets it from Node if Node can run the file. */
function runnersFileAt(url: string): { file: string; query: string; isReloadable: boolean } | undefined {
  if (!url.startsWith('file:')) return undefined
  const parsed = new URL(url)
  const [file, query] = [fileURLToPath(parsed), parsed.search + parsed.hash]
  sourceEvents.willLookAt.tell(file)
  sourceEvents.lookedAt.tell(file, disk.kindOf(file) === 'file')
  if (!SOURCE_EXTENSION.test(file) || (query && !needsCompiler(file))) return undefined
  const group = groupOwning(file)
  if (group && !query && !group.adopted?.has(file)) return { file, query, isReloadable: true }
  return program.isRegistered && (program.usesRunner || !query) && isRunners(file)
    ? { file, query, isReloadable: false }
    : undefined
}

function isRunners(file: string): boolean {
  try {
    return claimFromNode(file)
  } catch {
    // A broken package.json or tsconfig, which its load will report.
    return needsCompiler(file)
  }
}
