// The half of the bridge that only the runner needs: it links Node's modules without running them, and puts
// the runner's modules in Node's cache.
import type Module from 'node:module'
import { codeOf } from '../base/errors.js'
import {
  EVALUATED,
  evaluate,
  type ImportSite,
  INSTANTIATED,
  newModule,
  noteFailedLink,
  probe,
  reexport,
  siteOf,
  startGraph,
  virtualPath,
  wrapOf,
} from './bridge.js'
import type { Exports } from './loaded-module.js'
import { otherRuntime } from './other-runtimes.js'

/** Whether Node's cache has anything under the path, even the remains of a failure. */
export function hasJob(file: string): boolean {
  return probe(file) !== undefined
}

/**
 * Has Node link a graph as `import()` does, with none of it run. Only then do Node 20's hooks see it, and does a later
 * `import()` of a file in it wait for that file's top-level await. `urlOf` gives a URL that has the given source.
 */
export async function linkLater(site: ImportSite, urlOf = dataUrl): Promise<void> {
  try {
    await import(/* @vite-ignore */ urlOf(linkingSource(site)))
  } catch (error) {
    if ((error as Error | undefined)?.message === LINKED) return
    noteFailedLink()
    throw error
  }
}

export function dataUrl(source: string): string {
  return `data:text/javascript,${encodeURIComponent(source)}`
}

/** Whether Node has run a file with top-level await to its end. It runs nothing. */
export function hasFinished(file: string): boolean {
  if (otherRuntime) return otherRuntime.hasFinished(file)
  // V8 calls a module evaluated from its first await on.
  return probe(file)?.wrap?.getStatus() === EVALUATED && startGraph(siteOf(file))?.isDone === true
}

/** Makes `source` the module that `import` gives for `file` from now on. */
export function fileInstance(file: string, source: string): void {
  if (otherRuntime) return
  try {
    evaluate(source, newModule(file))
  } catch (error) {
    // Source that awaits is cached all the same, and runs at its first import.
    if (codeOf(error) !== 'ERR_REQUIRE_ASYNC_MODULE') throw error
  }
}

const LINKED = 'typewerk:linked'

/** An ES module that has Node link a graph, and then fails before any of that runs. */
function linkingSource(site: ImportSite): string {
  return `import 'data:text/javascript,throw new Error("${LINKED}")'; ${reexport(site)}`
}

export interface Linked {
  /** Its names are there, but not yet their values. There is none if Node no longer shows its handle. */
  readonly namespace: Exports | undefined
  /** Whether anything in its graph has top-level await. */
  readonly isAsync: boolean
}

/** Links a module's graph, and evaluates none of it. */
export function linkNow(site: ImportSite): Linked {
  const module = newModule(virtualPath(site.importer))
  let isAsync = false
  try {
    evaluate(linkingSource(site), module)
  } catch (error) {
    isAsync = codeOf(error) === 'ERR_REQUIRE_ASYNC_MODULE'
    if (!isAsync && (error as Error | undefined)?.message !== LINKED) throw error
  }
  return { namespace: wrapOf(module)?.getNamespace().namespace as Exports | undefined, isAsync }
}

export function isAsyncGraph(file: string): boolean {
  // Bun and Deno can't be asked. Saying yes is safe, since the caller then looks at the files themselves.
  if (otherRuntime) return true
  const wrap = probe(file)?.wrap
  const known = wrap && wrap.getStatus() >= INSTANTIATED ? (wrap.hasAsyncGraph ?? wrap.isGraphAsync?.()) : undefined
  try {
    return known ?? linkNow(siteOf(file)).isAsync
  } catch {
    return false
  }
}

/** Whether two exports of Node's modules are one variable. If not, `export *` from both leaves the name out. */
export function isOneBinding(...exports: ReadonlyArray<readonly [url: string, name: string]>): boolean {
  const stars = exports.map(([url, name]) => {
    const renamed = dataUrl(`export { ${JSON.stringify(name)} as both } from ${JSON.stringify(url)}`)
    return `export * from ${JSON.stringify(renamed)};`
  })
  return 'both' in (linkNow({ specifier: dataUrl(stars.join('')) }).namespace ?? {})
}

/** Node keeps a source map for as long as its module lives. */
const mappedModules = new Map<string, Module>()

/**
 * Runs a function body as `vm.compileFunction` would. But its source map is where Node and coverage tools look, and
 * `import()` works in the code that it makes from text.
 */
export function runAsNodeWould(body: string, file: string): unknown {
  const module = newModule(file)
  mappedModules.set(file, module)
  return module._compile(body, file, 'commonjs')
}
