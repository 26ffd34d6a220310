import { createRequire } from 'node:module'
import { dirname, isAbsolute, normalize, resolve } from 'node:path'
import vm from 'node:vm'
import { createExports, type Exports, forwardExports } from '../node/loaded-module.js'
import { registry } from './internals/registry.js'
import { type Inlined, type Module, workerState } from './internals/worker.js'

/** Thrown through the modules that import a file with top-level await, none of whose bodies has begun. */
export class MustWait {
  constructor(readonly file: string) {}
}

/** Vite's code awaits each of its imports. Blanking the keyword keeps every offset, which coverage relies on. */
const withoutAwaitedImports = (code: string) => code.replace(/\bawait(?= __vite_ssr_import__\()/g, '     ')

/** Vitest 3.2's server leaves a hashbang in, which a function can't have. */
const bodyOf = ({ code }: Inlined) => withoutAwaitedImports(code.startsWith('#!') ? `//${code.slice(2)}` : code)

export function awaitsAtTopLevel(inlined: Inlined): boolean {
  const rest = bodyOf(inlined)
  if (!rest.includes('await')) return false
  try {
    // A static block forbids `await`, except in the functions it holds.
    new vm.Script(`(class { static { ${rest}\n} })`)
    return false
  } catch {
    return true
  }
}

/** Runs a module as Vitest would, but synchronously, and leaves it in Vitest's registry. */
export function evaluate(module: Module, inlined: Inlined, importNow: (url: string) => Exports): Exports {
  if (awaitsAtTopLevel(inlined)) throw new MustWait(module.file)
  const { id, file, state } = module
  const exports = createExports()
  const commonJs = commonJsScope(file)
  const variables = { ...variablesFor(module, exports, importNow), ...commonJs.variables }
  const head = `'use strict';(${Object.keys(variables).join()})=>{{`
  const topLevel = vm.runInThisContext(`${head}${bodyOf(inlined)}\n}}`, { filename: id, columnOffset: -head.length })
  workerState().moduleExecutionInfo.set(id, { startOffset: head.length, duration: 0, selfTime: 0 })
  Object.assign(state, { exports, promise: Promise.resolve(exports), evaluated: false })
  try {
    topLevel(...Object.values(variables))
  } catch (error) {
    // The next read, or an import, tries again and meets the error for itself.
    forget(module)
    throw error
  }
  commonJs.publish(exports)
  state.evaluated = true
  return exports
}

/** Has the module run again when it is next needed. */
export function forget({ state }: Module): void {
  Object.assign(state, { exports: undefined, promise: undefined, evaluated: false })
}

function variablesFor(module: Module, exports: Exports, importNow: (url: string) => Exports) {
  return {
    __vite_ssr_exports__: exports,
    __vite_ssr_import_meta__: registry().importMeta(module.file),
    __vite_ssr_import__: importNow,
    __vite_ssr_dynamic_import__: async (specifier: unknown) => registry().importLater(String(specifier), module),
    __vite_ssr_exportAll__: (source: unknown) => forwardExports(exports, source),
    __vite_ssr_exportName__: (name: string, get: () => unknown) =>
      Object.defineProperty(exports, name, { enumerable: true, configurable: true, get }),
  }
}

/** Vitest gives every file the variables of CommonJS. `publish` makes exports of what a file has done with them. */
function commonJsScope(file: string) {
  const initial: Exports = {}
  const module: { exports: unknown } = { exports: initial }
  // A plugin's virtual module has no path.
  const path = isAbsolute(file) ? normalize(file) : resolve('virtual.js')
  return {
    variables: { module, exports: initial, require: createRequire(path), __filename: path, __dirname: dirname(path) },
    publish(exports: Exports): void {
      const isInitial = module.exports === initial
      if (isInitial && Object.keys(initial).length === 0) return
      const main = isInitial && 'default' in initial ? initial.default : module.exports
      if (!('default' in exports)) exports.default = main
      for (const source of [module.exports, main]) if (!Array.isArray(source)) forwardExports(exports, source)
    },
  }
}
