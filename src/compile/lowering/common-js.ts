import type { Node } from 'oxc-parser'
import { COMMONJS_VARIABLES, CONTEXT } from '../compiled.js'
import { type Edits, literal } from '../syntax/edits.js'
import { declaredNames } from '../syntax/walk.js'
import type { Analysed } from './es-module.js'
import { lowerImportedVariables, lowerImportForms } from './expressions.js'
import { importedName } from './records.js'
import { lowerStatements } from './statements.js'

/** How tsc would write the file as CommonJS. Output of oxc is made to behave the same. */
export interface CommonJsStyle {
  readonly strict: boolean
  readonly interop: boolean
  readonly marksEsModule: boolean
  readonly importsByRequire: boolean
}

/** Makes a program the body of a CommonJS function. Gives the text that opens that function. */
export function lowerCommonJs(analysed: Analysed, style: CommonJsStyle, edits: Edits): string {
  const { code, program, uses, records } = analysed
  const preamble = lowerStatements(program, code, edits, (statement) => requireFor(statement, analysed, style))
  lowerImportedVariables(uses, records.imports, edits)
  lowerImportForms(uses, style.importsByRequire ? `commonJs.importer(${style.interop})` : 'import', edits)

  // Source that is written as an ES module often declares a `__dirname` or a `require` of its own.
  const lexical = new Set([...records.imports.keys(), ...program.body.flatMap(lexicalNames)])
  const parameters = COMMONJS_VARIABLES.map((name, index) => (lexical.has(name) ? `${CONTEXT}${index}` : name))
  const readers = [...records.imports.values()].map((from) => reader(...from, style))
  const imports = readers.length > 0 ? `let ${[...records.imports.keys()]}; ${CONTEXT}.imports = [${readers}];` : ''
  const exports = style.marksEsModule ? declareExports(analysed, style, edits) : ''
  return `function (${parameters}) {${style.strict ? "'use strict'; " : ''}${imports}${exports}${preamble}`
}

function lexicalNames(statement: Node): string[] {
  const node = statement.type === 'ExportNamedDeclaration' ? (statement.declaration ?? statement) : statement
  const isLexical = node.type === 'ClassDeclaration' || (node.type === 'VariableDeclaration' && node.kind !== 'var')
  return isLexical ? declaredNames(node) : []
}

function reader(request: number, name: string | null, { interop }: CommonJsStyle): string {
  const module = `${CONTEXT}Module${request}`
  if (interop && name === null) return `() => ${CONTEXT}.commonJs.namespace(${module})`
  if (interop && name === 'default') return `() => ${module}?.__esModule ? ${module}.default : ${module}`
  return name === null ? `() => ${module}` : `() => ${module}[${literal(name)}]`
}

function declareExports({ code, records }: Analysed, style: CommonJsStyle, edits: Edits): string {
  const readers = [
    ...[...records.localExports].map(([name, variable]) => [name, `() => ${variable}`] as const),
    ...records.indirectExports.map(([name, request, imported]) => [name, reader(request, imported, style)] as const),
  ]
  // Never run. It is how an ES module that imports the file learns the names, as it would from tsc's output.
  const hints = ['__esModule', ...readers.map(([name]) => name)].map((name) => `exports[${literal(name)}] = `)
  const stars = records.starExports.map((index) => `...require(${literal(records.requests[index]?.specifier ?? '')})`)
  edits.open(code.length, `\n;0 && (module.exports = { ${stars} }, ${hints.join('')}0)`)
  const declared = readers.map(([name, read]) => `[${literal(name)}, ${read}]`)
  return `${CONTEXT}.commonJs.declare([${declared}]);`
}

/** As after tsc, an import runs where it stands. */
function requireFor(statement: Node, { records }: Analysed, { interop }: CommonJsStyle): string {
  const index = records.requestOf.get(statement)
  if (index === undefined) return ''
  const module = `${CONTEXT}Module${index}`
  const required = `var ${module} = ${CONTEXT}.commonJs.require(${literal(records.requests[index]?.specifier ?? '')})`
  if (statement.type === 'ImportDeclaration') {
    // A debugger shows these values until the code first reads the imports. See `lowerImportedVariables`.
    const shown = statement.specifiers.map((specifier) => {
      const name = importedName(specifier)
      const value = `${CONTEXT}.commonJs.peek(${module}, ${name === null ? name : literal(name)}, ${interop})`
      return `; ${specifier.local.name} = ${value}`
    })
    return required + shown.join('')
  }
  const passesAllOn = statement.type === 'ExportAllDeclaration' && !statement.exported
  return passesAllOn ? `${required}; ${CONTEXT}.commonJs.passOn(${module})` : required
}
