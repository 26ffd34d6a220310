import Module from 'node:module'
import { codeOf } from '../base/errors.js'
import { HAS_SYNC_HOOKS, hasHookThread, legacyHooks } from './features.js'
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

export const registerHooks = HAS_SYNC_HOOKS
  ? (Reflect.get(Module, 'registerHooks') as (hooks: Hooks) => void)
  : undefined

let isInstalled = false

/** From now on, asks `server` when Node's `import` loads a file. With `startThread`, also if hooks are about to run. */
export function serveImports(server: ImportServer, startThread = false): void {
  if (otherRuntime) return
  const askLater = async (url: string) => {
    await server.prepare(url)
    return server.sourceFor(url, false)
  }
  if (startThread || hasHookThread()) legacyHooks?.serveThroughThread(server.places(), askLater)
  if (isInstalled) return
  isInstalled = true
  legacyHooks?.answerLoadersReads(askLater)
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
