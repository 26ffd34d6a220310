// Runs in the thread where Node keeps the hooks of `module.register`. It resolves and compiles by itself, because the
// main thread may be blocked while it waits for an answer.
import { pathToFileURL } from 'node:url'
import type { MessagePort } from 'node:worker_threads'
import { pathOfDependency } from '../../base/on-demand.js'
import { isInNodeModules } from '../../base/paths.js'
import { isPath } from '../../compile/project/resolve.js'
import { useTsconfig } from '../../compile/project/tsconfig.js'
import { HOOK_THREAD_REQUIRES_ES_MODULES } from '../../node/features.js'
import type { LoadHook, ResolveHook } from '../../node/import-hook.js'
import { patch } from '../../node/patches.js'
import { program } from '../program.js'
import * as imports from './imports.js'
import { addExtensions, hookRequire } from './require.js'
import { provideSupport } from './support.js'

export interface ThreadData {
  readonly entry: string | undefined
  readonly tsconfig: string | undefined
  /** Whether ours are the first hooks in the thread, and so the last to be asked. */
  readonly isLast: boolean
  /** Takes the warnings, which the main thread prints. */
  readonly port: MessagePort
}

let areHooksLast = false

export const resolve: ResolveHook = (specifier, context, next) =>
  imports.resolve(specifier, context, next, areHooksLast)
export const load: LoadHook = (url, context, next) => imports.load(url, context, next, areHooksLast)

export async function initialize({ entry, tsconfig, isLast, port }: ThreadData): Promise<void> {
  areHooksLast = isLast
  Object.assign(program, { isRegistered: true, entry })
  if (tsconfig) useTsconfig(tsconfig)
  patch('threadWarnings', (_, [warning, ...rest]) =>
    port.postMessage([String(warning), ...rest.filter((each) => typeof each !== 'function')]),
  )
  if (!HOOK_THREAD_REQUIRES_ES_MODULES)
    for (const name of ['oxc-parser', 'oxc-transform']) await import(pathToFileURL(pathOfDependency(name)).href)
  // Another tool's hooks may be written in TypeScript, and they run here.
  provideSupport()
  hookRequire()
  addExtensions()
}

/** Node runs each `--require` in this thread too. The project's own preloads are meant to run once, in the program. */
export function skipProjectPreloads(): void {
  patch('threadPreloads', (proceed, [request, parent]) =>
    parent?.id === 'internal/preload' && isPath(request) && !isInNodeModules(request) ? undefined : proceed(),
  )
}
