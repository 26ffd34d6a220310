// The entry for Node. index.ts has its types.
import { supplyTooling, type Tooling } from '../autoload/tooling.js'
import { fs, isInJest } from '../base/builtins.js'
import { importNow } from '../node/bridge.js'
import * as own from './index.js'

supplyTooling(() => {
  try {
    // There is a `require` only if a tool has bundled this file or made it CommonJS. It must do so with the tooling too.
    return require('./typewerk-tooling.js').tooling
  } catch {
    return importNow({ specifier: new URL('./typewerk-tooling.js', import.meta.url).href }).tooling as Tooling
  }
})

// A test runner may evaluate this file in a sandbox. Node would load the tooling outside it, beside a second runtime.
// So a sandbox gets the CommonJS build, which has both in one file.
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
