// Node's tools see only the files that Node evaluates. This is what the runner does about those that it has.

import { extname } from 'node:path'
import { pathToFileURL } from 'node:url'
import { warnOnce } from '../base/warn.js'
import { resolveAsImport } from '../node/bridge-linking.js'
import { commonJsLoader } from '../node/common-js-loader.js'
import { hasFlag, hasOthersHooks, MOCKS_FLAG } from '../node/hook-thread.js'
import { otherRuntime } from '../node/other-runtimes.js'
import { IS_PLUG_N_PLAY } from '../node/plug-n-play.js'
import { nodeRequire } from '../node/require.js'
import type { RunnerInstance } from './instances/instance.js'
import { program, requireHandlesTypeScript } from './program.js'

/** Called for each instance that the runner makes, before it runs. */
export function showToTools({ file, group, script }: RunnerInstance): void {
  if (program.usesRunner || otherRuntime) return
  if (mockedUrlOf(file) === undefined && !(script.format === 'commonjs' && isRequireWrapped(file))) return
  const remedy = group
    ? 'it is reloadable. Leave reloading off in tests'
    : 'this Node has no other way to load it synchronously. After mocking, call await loader.preload() for the importer, or use the latest Node'
  warnOnce(
    `A module mock or hook is in use, but can't reach ${file}. Typewerk evaluates that file itself, because ${remedy}, ` +
      'or use loader.stub().',
    { code: 'TYPEWERK_MOCK_SKIPPED' },
  )
}

const usesNodesMocks = hasFlag(MOCKS_FLAG)

/** `mock.module` and testdouble send an import to the same URL with a query of their own. So does a tracer, to wrap it. */
export function mockedUrlOf(file: string): string | undefined {
  const mayBeMocked = usesNodesMocks || (hasOthersHooks() && !requireHandlesTypeScript() && !IS_PLUG_N_PLAY)
  if (!mayBeMocked || program.usesRunner || otherRuntime) return undefined
  const own = pathToFileURL(file).href
  const url = resolveAsImport(own, file)
  return url.startsWith(`${own}?`) && !new URL(url).searchParams.has('iitm') ? url : undefined
}

/** The functions of `require` as they were when the runner began to serve it. */
let original: { readonly load: unknown; readonly extensions: PropertyDescriptorMap } | undefined

export function noteRequire(): void {
  original = { load: commonJsLoader._load, extensions: Object.getOwnPropertyDescriptors(nodeRequire.extensions) }
}

/** testdouble wraps the first, and proxyquire the second. */
function isRequireWrapped(file: string): boolean {
  const before = original?.extensions[extname(file)]?.value
  const isHandlerWrapped = before !== undefined && before !== nodeRequire.extensions[extname(file)]
  return original !== undefined && (original.load !== commonJsLoader._load || isHandlerWrapped)
}
