import { otherRuntime } from '../other-runtimes.js'

let isRunning = false
let modulesSeen = 0

export function hasHookThread(): boolean {
  const loaded: readonly string[] = Reflect.get(process, 'moduleLoadList') ?? []
  isRunning ||= loaded.includes('NativeModule internal/modules/esm/hooks', modulesSeen)
  modulesSeen = loaded.length
  return isRunning
}

/** Whether there are hooks that a synchronous load passes by. */
export function hasSkippedHooks(): boolean {
  return !otherRuntime && !('registerHooks' in process.getBuiltinModule('node:module')) && hasHookThread()
}
