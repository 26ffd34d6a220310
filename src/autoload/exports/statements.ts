// Finds the export statements of JavaScript with a lexer, since production loads no parser.
import { onDemand } from '../../base/on-demand.js'
import type { Format } from '../../node/loaded-module.js'

/** An export of a variable of the file's own. */
export interface Declared {
  readonly variable: string
  /** Whether its declaration shows that it keeps its first value. */
  readonly isConstant: boolean
}

/** An export of another module that is passed on. `null` stands for that module's namespace. */
export interface PassedOn {
  readonly specifier: string
  readonly name: string | null
}

/** What one file's text says of its exports. */
export interface ExportStatements {
  readonly format: Format
  /** By exported name. */
  readonly named: ReadonlyMap<string, Declared | PassedOn>
  /** The specifiers of its `export *` statements. */
  readonly stars: readonly string[]
}

const CONSTANT_DECLARATIONS = ['const', 'function', 'async', 'class', 'default'].map((word) => `export ${word} `)

/** Without a `format`, the syntax decides. It throws if the code is so broken that a lexer notices. */
export function exportStatementsIn(code: string, format: Format | undefined): ExportStatements {
  if (format === 'commonjs') return inCommonJs(code)
  const [, exports, , hasModuleSyntax] = onDemand('es-module-lexer').parse(code)
  if (!format && !hasModuleSyntax) return inCommonJs(code)
  const named = new Map<string, Declared | PassedOn>()
  const stars: string[] = []
  for (const found of exports) {
    if (found.type === 'reexport-all') stars.push(found.from)
    else if (found.type === 'reexport') named.set(found.name, { specifier: found.from, name: found.importName })
    else {
      const isConstant = CONSTANT_DECLARATIONS.some((opening) => code.startsWith(opening, found.exportStart))
      named.set(found.name, { variable: found.localName ?? found.name, isConstant })
    }
  }
  return { format: 'module', named, stars }
}

/** As Node sees CommonJS from an ES module. A file such as `module.exports = class {}` has a default export alone. */
function inCommonJs(code: string): ExportStatements {
  const { exports, reexports, isReplaced } = lexCommonJs(code)
  const isOneValue = isReplaced && exports.length + reexports.length === 0
  const names = isOneValue ? ['default'] : exports.filter((name) => name !== '__esModule')
  const named = new Map(names.map((variable) => [variable, { variable, isConstant: false }]))
  return { format: 'commonjs', named, stars: reexports }
}

const EARLIER = 'typewerk:earlier'

/** The names that Node would find in CommonJS, and whether the code assigns to `module.exports`. */
export function lexCommonJs(code: string): { exports: string[]; reexports: string[]; isReplaced: boolean } {
  // We put a re-export of our own first. The lexer drops it if it meets another assignment to `module.exports`.
  const { exports, reexports } = onDemand('cjs-module-lexer').parse(
    `module.exports = require('${EARLIER}');\n${code.replace('#!', '//')}`,
  )
  return { exports, reexports: reexports.filter((each) => each !== EARLIER), isReplaced: !reexports.includes(EARLIER) }
}
