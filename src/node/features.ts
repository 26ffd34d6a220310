// The one file that asks which Node this is. It is also the only one that imports legacy/, so when the releases
// without `module.registerHooks` are no longer supported, the type checker will show all that can go with that folder.
import Module from 'node:module'
import { isInJest } from '../base/builtins.js'
import { answerLoadersReads } from './legacy/answer-reads.js'
import * as hookThread from './legacy/hook-thread.js'
import { linkThroughYarn } from './legacy/yarn-linking.js'
import { otherRuntime } from './other-runtimes.js'
import { IS_PLUG_N_PLAY } from './plug-n-play.js'

export const NODE_MAJOR = Number.parseInt(process.versions.node, 10)

/** Bun and Deno report a version of Node too, but share none of its quirks. */
const IS_NODE_20 = !otherRuntime && NODE_MAJOR === 20

/** Whether a hook can run in the thread that loads, which it can from Node 22.15. */
export const HAS_SYNC_HOOKS = 'registerHooks' in Module

/** Later releases strip types by themselves, so `import` may have a TypeScript file with no tool's help. */
export const IMPORTS_NO_TYPESCRIPT = IS_NODE_20

/** Whether `import(specifier, { assert })` is still read, and the codes of its errors speak of assertions. */
export const HAS_IMPORT_ASSERTIONS = IS_NODE_20

/** From Node 22, V8 keeps a script in a cache of its own, so compiling the same text again frees no machine code. */
export const FREES_RECOMPILED_SCRIPTS = IS_NODE_20

/** Whether an import of CommonJS also gives the whole of `module.exports` under that name. */
export const HAS_MODULE_EXPORTS_NAME = NODE_MAJOR >= 23

/** Whether someone has started the thread in which the hooks of `module.register` run. */
export const { hasHookThread } = hookThread

/** Whether there are hooks that a synchronous load passes by. An older Node asks them only for `import`. */
export function hasSkippedHooks(): boolean {
  return !HAS_SYNC_HOOKS && !otherRuntime && hasHookThread()
}

/** What stands in for `module.registerHooks`. There is none where Node has that, or under Bun and Deno. */
export const legacyHooks = HAS_SYNC_HOOKS || otherRuntime ? undefined : { ...hookThread, answerLoadersReads }

/** Lets Node link packages synchronously under Yarn's Plug'n'Play. With `module.registerHooks` it can already. */
export function supportPlugAndPlay(): void {
  if (IS_PLUG_N_PLAY && legacyHooks && !isInJest()) linkThroughYarn()
}
