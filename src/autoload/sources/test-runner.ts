import Module from 'node:module'
import { isInJest } from '../../base/builtins.js'
import { AsyncModuleError } from '../../base/errors.js'
import { warnOnce } from '../../base/warn.js'
import { hasNodeTest } from '../../node/features.js'
import { hasTooling, toolingForTests } from '../tooling.js'
import { circularLoad, whileLoading } from '../tracking/evaluation.js'
import { asLoadedModule, type ModuleSource } from './module-source.js'

/** Why a runner gives no exports: it leaves the file to Node, has not finished it, or must wait for another. */
export type Refusal = 'external' | 'unfinished' | { readonly awaiting: string }

/** What a test runner's adapter leaves on `globalThis`, where every copy and release of Typewerk finds it. */
export interface RunnerHook {
  load(file: string): { readonly exports: unknown } | Refusal
  /** `undefined` for a file that it leaves to Node. An older release's adapter lacks it. */
  isEvaluated?(file: string): boolean | undefined
  /** Gives the files that it leaves to Node. */
  preload(files: readonly string[]): Promise<readonly string[]>
}

export const RUNNER_HOOK = 'typewerk.testRunner'

/** A test runner with its own module system must evaluate the files, or tests would import second copies. */
export function testRunnerSource(fromDisk: ModuleSource): ModuleSource | undefined {
  const hook: RunnerHook | undefined = Reflect.get(globalThis, Symbol.for(RUNNER_HOOK))
  if (hook) return hookSource(hook, fromDisk)
  // Vitest leaves an installed package to Node, with or without the plugin.
  if (hasTooling() && '__vitest_mocker__' in globalThis) warnOfMissingPlugin()
  // In Jest's sandbox, `createRequire` gives Jest's own `require`.
  if (!isInJest()) return undefined
  // Jest 29 leaves `process.getBuiltinModule` alone, so the module must be imported. webpack would replace a plain call.
  const jestRequire = Reflect.get(Module, 'createRequire')(process.execPath)
  return {
    load: (file) => asLoadedModule(whileLoading(file, () => jestRequire(file))),
    async preload() {},
    isEvaluated: (file) => jestRequire.cache[file]?.loaded === true,
  }
}

let helpsNodeTest = false

/** Under `node --test`, a preload or a `require` may set the loader up before `node:test` is loaded. */
export function helpNodeTest(): void {
  if (helpsNodeTest || !hasTooling() || !(process.env.NODE_TEST_CONTEXT || hasNodeTest())) return
  helpsNodeTest = true
  toolingForTests().stubNamesForMocks()
}

function warnOfMissingPlugin(): void {
  warnOnce(
    'Vitest and Typewerk each evaluate files for themselves here, so tests import second copies. ' +
      "Add the plugin from 'typewerk/vite' to the Vitest configuration.",
    { code: 'TYPEWERK_VITEST_PLUGIN' },
  )
}

function hookSource(hook: RunnerHook, fromDisk: ModuleSource): ModuleSource {
  return {
    load(file) {
      const answer = whileLoading(file, () => hook.load(file))
      if (answer === 'external') return fromDisk.load(file)
      if (answer === 'unfinished') throw circularLoad(file)
      if ('awaiting' in answer) throw new AsyncModuleError(answer.awaiting, file)
      return asLoadedModule(answer.exports)
    },
    isEvaluated: (file) => hook.isEvaluated?.(file) ?? fromDisk.isEvaluated?.(file),
    async preload(files, ...rest) {
      await fromDisk.preload(await hook.preload(files), ...rest)
    },
  }
}
