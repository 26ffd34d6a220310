// What an ES module sees of a CommonJS file under Node: the names that can be told from its text, with the values
// that they had when it finished.
import { isAbsolute } from 'node:path'
import { readText } from '../base/disk/read-text.js'
import { needsCompiler, SOURCE_EXTENSION } from '../base/extensions.js'
import { onDemand } from '../base/on-demand.js'
import { tryResolve } from '../compile/project/resolve.js'
import { HAS_MODULE_EXPORTS_NAME } from '../node/features.js'
import { type Exports, isObject } from '../node/loaded-module.js'

/** `compiledCodeOf` gives the JavaScript of the file itself, and of each TypeScript file whose exports it passes on. */
export function namesInCommonJs(entry: string, compiledCodeOf: (file: string) => string): string[] {
  const names = new Set(HAS_MODULE_EXPORTS_NAME ? ['default', 'module.exports'] : ['default'])
  const files = new Set([entry])
  for (const file of files) {
    const { exports, reexports } = lex(() => (file === entry || needsCompiler(file) ? compiledCodeOf : readText)(file))
    for (const name of exports) names.add(name)
    for (const specifier of reexports) {
      const id = tryResolve(specifier, file, 'commonjs')
      if (id !== undefined && isAbsolute(id) && SOURCE_EXTENSION.test(id)) files.add(id)
    }
  }
  return [...names]
}

/** Finds the exports with the lexer that Node uses. */
function lex(read: () => string): { exports: string[]; reexports: string[] } {
  try {
    return onDemand('cjs-module-lexer').parse(read())
  } catch {
    return { exports: [], reexports: [] }
  }
}

/** Node requires `with { type: 'json' }`. An import without it is meant for a bundler, which also exports each key. */
export function namesInJson(value: unknown): string[] {
  return [...new Set(['default', ...(isObject(value) && !Array.isArray(value) ? Object.keys(value) : [])])]
}

export function valuesOf(exports: unknown, names: Iterable<string>): Exports {
  const values: Exports = Object.create(null)
  for (const name of names) {
    try {
      if (isObject(exports) && Object.hasOwn(exports, name)) values[name] = exports[name]
    } catch {
      // Node passes over a getter that throws.
    }
  }
  return Object.assign(values, { default: exports, 'module.exports': exports })
}
