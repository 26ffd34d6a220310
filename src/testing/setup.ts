// A setup file, which the plugin gives Vitest to run before each test file.
import { pathToFileURL } from 'node:url'
import { RUNNER_HOOK, type RunnerHook } from '../autoload/sources/test-runner.js'
import { codeOf } from '../base/errors.js'
import { toPosix } from '../base/paths.js'
import { supportPlugAndPlay } from '../node/old-node.js'
import { awaitsAtTopLevel, forget, MustWait } from './evaluate.js'
import { exportsOf } from './import-now.js'
import { registry } from './internals/registry.js'
import { mocker } from './internals/worker.js'

function moduleOf(file: string) {
  return registry().moduleAt(`/@fs${decodeURIComponent(pathToFileURL(file).pathname)}`, undefined, toPosix(file))
}

/** Files that an import had to wait for. Vitest must import even an external one, since only then does it keep the exports. */
const neededByImports = new Set<string>()

const hook: RunnerHook = {
  load(file) {
    const module = moduleOf(file)
    const { id, fetched, state } = module
    if (!mocker().getDependencyMock(id)) {
      if ('externalize' in fetched) return 'external'
      if (state.promise && !state.evaluated) return awaitsAtTopLevel(fetched) ? { awaiting: file } : 'unfinished'
    }
    try {
      return { exports: exportsOf(module) }
    } catch (error) {
      if (!(error instanceof MustWait)) throw error
      neededByImports.add(error.file)
      return { awaiting: error.file }
    }
  },

  isEvaluated(file) {
    try {
      const { fetched, state } = moduleOf(file)
      return 'externalize' in fetched ? undefined : state.evaluated === true
    } catch {
      return false
    }
  },

  // A file that only imports one that awaits shows that when it is read, and the loader then comes back for it.
  async preload(files) {
    const leftToNode: string[] = []
    for (const file of files) {
      const { fetched } = moduleOf(file)
      if ('externalize' in fetched && !neededByImports.has(file)) leftToNode.push(file)
      else if ('externalize' in fetched || awaitsAtTopLevel(fetched)) await importAwaiting(file)
    }
    return leftToNode
  },
}

/** A file that awaits may read another that awaits. That one goes first, and then the reader runs again. */
async function importAwaiting(file: string, readers: readonly string[] = []): Promise<void> {
  try {
    await registry().importFile(file)
  } catch (error) {
    const needed = codeOf(error) === 'TYPEWERK_ASYNC_MODULE' && (error as { file: string }).file
    if (!needed || needed === file || readers.includes(needed)) throw error
    await importAwaiting(needed, [...readers, file])
    forget(moduleOf(file))
    await importAwaiting(file, [...readers, needed])
  }
}

supportPlugAndPlay()
Reflect.set(globalThis, Symbol.for(RUNNER_HOOK), hook)
