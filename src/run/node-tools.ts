// Node's tools see only the files that Node evaluates. This is what the runner does about those that it has.

import { extname, isAbsolute } from 'node:path'
import { pathToFileURL } from 'node:url'
import { needsCompiler } from '../base/extensions.js'
import { warnOnce } from '../base/warn.js'
import { tryResolve } from '../compile/project/resolve.js'
import { resolveAsImport } from '../node/as-importer.js'
import { commonJsLoader, newCommonJsModule } from '../node/common-js-loader.js'
import { hasOthersHooks, USES_NODES_MOCKS } from '../node/hook-thread.js'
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

/** `mock.module` and testdouble send an import to the same URL with a query of their own. So does a tracer, to wrap it. */
export function mockedUrlOf(id: string): string | undefined {
  const mayBeMocked = USES_NODES_MOCKS || (hasOthersHooks() && !requireHandlesTypeScript() && !IS_PLUG_N_PLAY)
  if (!mayBeMocked || program.usesRunner || otherRuntime) return undefined
  const own = isAbsolute(id) ? pathToFileURL(id).href : id
  const url = resolveAsImport(own, isAbsolute(id) ? id : process.execPath)
  return url.startsWith(`${own}?`) && !new URL(url).searchParams.has('iitm') ? url : undefined
}

/** The functions of `require` as they were when Typewerk last changed them. */
let original: { readonly load: unknown; readonly extensions: PropertyDescriptorMap } | undefined

export function noteRequire(): void {
  original = { load: commonJsLoader._load, extensions: Object.getOwnPropertyDescriptors(nodeRequire.extensions) }
}

/**
 * Requires a file for the namespace. A tool that wraps `Module._load` can't resolve TypeScript, so it keeps a mock under
 * the path that the test wrote: with no extension, or with the one that the file has after tsc. It is asked for those.
 */
export function requireByAnyName(file: string): unknown {
  if (!original || original.load === commonJsLoader._load || !needsCompiler(file)) return nodeRequire(file)
  const stem = file.slice(0, -extname(file).length)
  for (const name of [stem, `${stem}.js`, `${stem}.cjs`]) {
    const mock = tryResolve(name, file, 'commonjs') === file ? mockUnder(name, file) : undefined
    if (mock) return mock.exports
  }
  return nodeRequire(file)
}

/** If no tool answers, Node comes to a stand-in in its cache, which ends the `require` before the real file runs. */
function mockUnder(name: string, file: string): { readonly exports: unknown } | undefined {
  const { cache } = nodeRequire
  const cached = cache[file]
  cache[file] = Object.defineProperties(newCommonJsModule(file), {
    loaded: { value: true },
    exports: {
      get() {
        throw new Error(`${name} is not mocked`)
      },
    },
  })
  try {
    return { exports: commonJsLoader._load(name, newCommonJsModule(process.execPath)) }
  } catch {
    return undefined
  } finally {
    if (cached) cache[file] = cached
    else delete cache[file]
  }
}

/** testdouble wraps the first, and proxyquire the second. */
function isRequireWrapped(file: string): boolean {
  const before = original?.extensions[extname(file)]?.value
  const isHandlerWrapped = before !== undefined && before !== nodeRequire.extensions[extname(file)]
  return original !== undefined && (original.load !== commonJsLoader._load || isHandlerWrapped)
}
