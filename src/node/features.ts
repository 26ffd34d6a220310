// The one file that asks which Node this is.
import Module from 'node:module'
import { otherRuntime } from './other-runtimes.js'
import { IS_PLUG_N_PLAY } from './plug-n-play.js'

export const NODE_MAJOR = Number.parseInt(process.versions.node, 10)

/** Bun and Deno report a version of Node too, but share none of its quirks. */
const IS_NODE_20 = !otherRuntime && NODE_MAJOR === 20

/** From Node 22.15, `require` of an ES module asks the hooks of `module.register` too, and waits for their thread. */
export const SYNC_LOADS_ASK_HOOKS = 'registerHooks' in Module

const [, MINOR = 0, PATCH = 0] = process.versions.node.split('.').map(Number)
const isFrom = (major: number, minor: number, patch: number) =>
  NODE_MAJOR === major && (MINOR > minor || (MINOR === minor && PATCH >= patch))

/**
 * Whether hooks can run in the thread that loads. Earlier releases have `module.registerHooks` too, but there any load
 * hook gives imported CommonJS a lesser `require`, and crashes beside the hooks of `module.register`.
 */
export const HAS_SYNC_HOOKS =
  SYNC_LOADS_ASK_HOOKS && (isFrom(22, 22, 3) || isFrom(24, 11, 1) || isFrom(25, 1, 0) || NODE_MAJOR >= 26)

/** Whether the hook thread can `require` an ES module that has imports. In later releases and under Yarn that may throw. */
export const HOOK_THREAD_REQUIRES_ES_MODULES = !SYNC_LOADS_ASK_HOOKS && !IS_PLUG_N_PLAY

/** Whether the loader reads each ES module by `fs.promises.readFile`, where we can answer in its place. */
export const READS_MODULES_BY_FS = IS_NODE_20

/** Later releases strip types by themselves, so `import` may have a TypeScript file with no tool's help. */
export const IMPORTS_NO_TYPESCRIPT = IS_NODE_20

/** Whether `import(specifier, { assert })` is still read, and the codes of its errors speak of assertions. */
export const HAS_IMPORT_ASSERTIONS = IS_NODE_20

/** From Node 22, V8 keeps a script in a cache of its own, so compiling the same text again frees no machine code. */
export const FREES_RECOMPILED_SCRIPTS = IS_NODE_20

/** Whether an import of CommonJS also gives the whole of `module.exports` under that name. */
export const HAS_MODULE_EXPORTS_NAME = NODE_MAJOR >= 23

/** Gives a function that tells whether Node has loaded one of its own modules. There is no public way to ask. */
function watchFor(builtIn: string): () => boolean {
  let isLoaded = false
  let modulesSeen = 0
  return () => {
    const loaded: readonly string[] = Reflect.get(process, 'moduleLoadList') ?? []
    isLoaded ||= loaded.includes(`NativeModule ${builtIn}`, modulesSeen)
    modulesSeen = loaded.length
    return isLoaded
  }
}

/** Whether the thread for `module.register` runs. Node loads this module only for it. */
export const hasHookThread = watchFor('internal/modules/esm/hooks')

/** Whether the program has imported `node:test`. */
export const hasNodeTest = watchFor('test')
