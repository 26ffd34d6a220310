import Module from 'node:module'
import { fs } from '../base/builtins.js'
import { isCalledFrom } from '../base/call-stack.js'
import { codeOf } from '../base/errors.js'
import { serveThroughThread } from './legacy/hook-thread.js'
import { hasHookThread } from './legacy/skipped-hooks.js'
import { otherRuntime } from './other-runtimes.js'

export interface ImportServer {
  /** The URLs of the directories in which it may have something to say. */
  places(): readonly string[]
  /** Runs before `sourceFor` where Node is willing to wait. */
  prepare(url: string): Promise<void> | undefined
  /** The source that Node is to take for a URL. Where Node would remember a failure for good, it must not throw. */
  sourceFor(url: string, mayThrow: boolean): string | undefined
}

type Next<Context> = (specifier: string, context: Context) => unknown
type Hook<Context> = (specifier: string, context: Context, next: Next<Context>) => unknown

interface Hooks {
  resolve?: Hook<{ readonly parentURL?: string }>
  load?: Hook<{ readonly importAttributes?: { readonly type?: string } }>
}

const { registerHooks } = Module as { registerHooks?: (hooks: Hooks) => void }

/** Whether a hook can run in this thread, which it can from Node 22.15. */
export const HAS_OWN_THREAD_HOOKS = registerHooks !== undefined

let isInstalled = false

/** From now on, asks `server` when Node's `import` loads a file. With `startThread`, also if hooks are about to run. */
export function serveImports(server: ImportServer, startThread = false): void {
  if (otherRuntime) return
  const askLater = async (url: string) => {
    await server.prepare(url)
    return server.sourceFor(url, false)
  }
  if (!registerHooks && (startThread || hasHookThread())) serveThroughThread(server.places(), askLater)
  if (isInstalled) return
  isInstalled = true
  if (!registerHooks) answerReads(askLater)
  registerHooks?.({
    load(url, context, next) {
      const source = context.importAttributes?.type ? undefined : server.sourceFor(url, true)
      return source === undefined ? next(url, context) : { format: 'module', source, shortCircuit: true }
    },
  })
}

/** Has `find` give the URL of each file that `import` can't find by itself, where that needs no thread. */
export function resolveImportsOtherwise(find: (specifier: string, parentUrl?: string) => string | undefined): void {
  registerHooks?.({
    resolve(specifier, context, next) {
      try {
        return next(specifier, context)
      } catch (error) {
        const url = NOT_FOUND.has(codeOf(error)) ? find(specifier, context.parentURL) : undefined
        if (url === undefined) throw error
        return { url, shortCircuit: true }
      }
    },
  })
}

const NOT_FOUND = new Set<unknown>(['ERR_MODULE_NOT_FOUND', 'ERR_UNSUPPORTED_DIR_IMPORT'])

/** An older Node has no hook that is cheap to start, but its loader reads each ES module by this public function. */
function answerReads(ask: (url: string) => Promise<string | undefined>): void {
  const read = fs.promises.readFile
  fs.promises.readFile = function readFile(this: unknown, ...args: Parameters<typeof read>) {
    const [url] = args
    if (args.length !== 1 || !(url instanceof URL) || !isCalledFrom(readFile, 'node:internal/modules/esm/load'))
      return read.apply(this, args)
    return ask(url.href).then((source) => {
      if (source === undefined) return read.apply(this, args)
      // The loader goes on to tell the format by this very object, and would refuse the extension of TypeScript.
      url.pathname += '.mjs'
      return Buffer.from(source)
    })
  } as typeof read
}
