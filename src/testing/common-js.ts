import { createRequire } from 'node:module'
import { dirname, isAbsolute, normalize, resolve } from 'node:path'
import { type Exports, forwardExports } from '../node/loaded-module.js'

/** Vitest gives every file the variables of CommonJS. `publish` makes exports of what a file has done with them. */
export function commonJsScope(file: string) {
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
