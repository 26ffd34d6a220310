// The entry for Node. index.ts has its types.

import { partLoader } from '../autoload/part.js'
import { fs, isInJest } from '../base/builtins.js'
import * as own from './index.js'

// Node loads the parts, and they would join its own core, not one that a test runner has evaluated in a sandbox.
const isSandboxed = isInJest() || ('__vitest_worker__' in globalThis && 'env' in import.meta && fs instanceof Object)
const whole: Partial<typeof own> = isSandboxed
  ? process.getBuiltinModule('node:module').createRequire(import.meta.url)('./cjs/index.js')
  : {}

// One by one, since a namespace object would cost each boot the bundler's file of helpers.
export const AsyncModuleError = whole.AsyncModuleError ?? own.AsyncModuleError
export const AutoloadDisabledError = whole.AutoloadDisabledError ?? own.AutoloadDisabledError
export const CircularLoadError = whole.CircularLoadError ?? own.CircularLoadError
export const ConflictError = whole.ConflictError ?? own.ConflictError
export const Executor = whole.Executor ?? own.Executor
export const FileUpdateChecker = whole.FileUpdateChecker ?? own.FileUpdateChecker
export const Inflector = whole.Inflector ?? own.Inflector
export const LimitError = whole.LimitError ?? own.LimitError
export const Loader = whole.Loader ?? own.Loader
export const NameError = whole.NameError ?? own.NameError
export const NullInflector = whole.NullInflector ?? own.NullInflector
export const Reloader = whole.Reloader ?? own.Reloader
export const ReloadingDisabledError = whole.ReloadingDisabledError ?? own.ReloadingDisabledError
export const SetupRequiredError = whole.SetupRequiredError ?? own.SetupRequiredError
export const TypewerkError = whole.TypewerkError ?? own.TypewerkError

// Where there is a `require`, a tool has made this file CommonJS or has bundled it, and must do so with the parts too.
partLoader.require = (name) => {
  try {
    if (name === 'files') return require('./part-files.js')
    if (name === 'manifests') return require('./part-manifests.js')
    if (name === 'methods') return require('./part-methods.js')
    if (name === 'runner') return require('./part-runner.js')
    if (name === 'serving') return require('./part-serving.js')
    return require('./part-watching.js')
  } catch {
    return undefined
  }
}
