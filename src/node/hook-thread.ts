// The hooks of `module.register` run in a thread of their own, which Node starts for the first of them.

import Module from 'node:module'
import { flagsOfNode } from '../base/builtins.js'
import { HIDDEN } from './bridge.js'
import { dataUrl } from './bridge-linking.js'
import { hasHookThread } from './features.js'
import { patch } from './patches.js'

/** As it was before anything wrapped it. */
const { register } = Module

/** Whether we started the thread, and no other tool has registered hooks since. */
let isOursAlone = false

/** Whether the program may call `mock.module` of node:test. */
export const USES_NODES_MOCKS = hasFlag('experimental-test-module-mocks')

export function hasOthersHooks(): boolean {
  // node:test registers the hooks of `mock.module` by an internal function, which we can't watch.
  return hasHookThread() && (!isOursAlone || USES_NODES_MOCKS)
}

/** Whether Node was started with one of these flags, on the command line or in NODE_OPTIONS. */
export function hasFlag(...names: string[]): boolean {
  const flags = flagsOfNode()
  return flags.some((flag) => names.includes(/^"?--([\w-]+)/.exec(flag)?.[1]?.replaceAll('_', '-') ?? ''))
}

/** Registers the hooks that an ES module with this source exports. */
export function registerInThread(source: string, options?: Module.RegisterOptions<object>): void {
  if (!hasHookThread()) {
    isOursAlone = true
    aroundOthersHooks((proceed) => {
      isOursAlone = false
      return proceed()
    })
  }
  register(dataUrl(source + HIDDEN), options)
}

/**
 * A mocking library may add a query to every URL, so that each import runs its file anew. This puts a hook above each
 * tool's, by which the files whose URL begins with `prefix` keep their one instance.
 */
export function hideFromOthersHooks(prefix: string): void {
  const source = `export function resolve(specifier, context, next) {
    const url = URL.parse(specifier, context.parentURL)?.href
    return url?.startsWith(${JSON.stringify(prefix)}) ? { url, shortCircuit: true } : next(specifier, context)
  }`
  aroundOthersHooks((proceed) => {
    const result = proceed()
    registerInThread(source)
    return result
  })
}

/** Calls `around` when another tool registers hooks. What it registers first lies beneath those, so they see its results. */
export function aroundOthersHooks(around: (proceed: () => unknown, specifier: string) => unknown): void {
  patch('otherHooks', (proceed, [specifier]) => around(proceed, String(specifier)))
}
