import type { Node } from 'oxc-parser'
import { COMMONJS_VARIABLES, CONTEXT } from '../compiled.js'
import type { Edits } from '../syntax/edits.js'
import { declarationIn, declaredNames } from '../syntax/walk.js'
import type { Analysed } from './es-module.js'
import { lowerImportForms } from './expressions.js'
import { namespacesIn } from './to-common-js.js'

/** Makes CommonJS the body of a function for the runner. Gives the text that opens that function. */
export function lowerCommonJs({ program, uses }: Analysed, edits: Edits): string {
  lowerImportForms(uses, edits)
  // Source that is written as an ES module often declares a `__dirname` or a `require` of its own.
  const lexical = new Set(program.body.flatMap(lexicalNames))
  return `function (${COMMONJS_VARIABLES.map((name, index) => (lexical.has(name) ? `${CONTEXT}${index}` : name))}) {`
}

function lexicalNames(statement: Node): string[] {
  const node = declarationIn(statement)
  if (node.type === 'ImportDeclaration') return namespacesIn(node)
  const isLexical = node.type === 'ClassDeclaration' || (node.type === 'VariableDeclaration' && node.kind !== 'var')
  return isLexical ? declaredNames(node) : []
}
