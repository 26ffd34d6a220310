// The only way to legacy/. When the releases without a sound `module.registerHooks` are no longer supported, delete that
// folder and this file, and the type checker will show all that can go with them.
import { isInJest } from '../base/builtins.js'
import { HAS_SYNC_HOOKS, hasHookThread, READS_MODULES_BY_FS, SYNC_LOADS_ASK_HOOKS } from './features.js'
import { hasOthersHooks } from './hook-thread.js'
import { answerLoadersReads } from './legacy/answer-reads.js'
import * as threadFacades from './legacy/thread-facades.js'
import { linkThroughYarn } from './legacy/yarn-linking.js'
import { otherRuntime } from './other-runtimes.js'
import { IS_PLUG_N_PLAY } from './plug-n-play.js'

/** Whether another tool has hooks that a synchronous load passes by. An older Node asks them only for `import`. */
export function hasSkippedHooks(): boolean {
  return !SYNC_LOADS_ASK_HOOKS && !otherRuntime && hasOthersHooks()
}

/** Node 20 can be given a facade with no thread, which is slow to start. So it joins only one that is running. */
function serve(places: readonly string[], startThread: boolean, ask: threadFacades.Ask): void {
  if (startThread || !READS_MODULES_BY_FS || hasHookThread()) threadFacades.serveThroughThread(places, ask)
  else answerLoadersReads(ask)
}

/** What stands in for `module.registerHooks`. There is none where that is sound, or under Bun and Deno. */
export const legacyHooks = HAS_SYNC_HOOKS || otherRuntime ? undefined : { ...threadFacades, serve }

/** Lets Node link packages synchronously under Yarn's Plug'n'Play, where it would not ask Yarn's hooks. */
export function supportPlugAndPlay(): void {
  if (IS_PLUG_N_PLAY && legacyHooks && !SYNC_LOADS_ASK_HOOKS && !isInJest()) linkThroughYarn()
}
