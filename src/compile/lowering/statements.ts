import type { ExportDefaultDeclaration, Program } from 'oxc-parser'
import { CONTEXT } from '../compiled.js'
import { type Edits, offsetOfToken } from '../syntax/edits.js'
import { withoutParentheses } from '../syntax/walk.js'
import { DEFAULT_VARIABLE } from './records.js'

/**
 * Removes the import and export syntax, and keeps what it declares. Returns code that must run before the body.
 */
export function lowerStatements({ body }: Program, code: string, edits: Edits): string {
  let preamble = ''
  for (const statement of body) {
    if (statement.type === 'ExportDefaultDeclaration') preamble = lowerDefault(statement, code, edits)
    else if (statement.type === 'ExportNamedDeclaration' && statement.declaration)
      edits.replace(statement.start, statement.declaration.start, '')
    else if (statement.type === 'ImportDeclaration' || statement.type.startsWith('Export'))
      edits.replace(statement.start, statement.end, ';')
  }
  return preamble
}

function lowerDefault({ start, end, declaration }: ExportDefaultDeclaration, code: string, edits: Edits): string {
  const value = withoutParentheses(declaration)
  const isAnonymous = 'id' in value && !value.id
  if (value.type === 'FunctionDeclaration' || (value.type === 'ClassDeclaration' && !isAnonymous)) {
    edits.replace(start, declaration.start, '')
    if (!isAnonymous) return ''
    // It must stay a declaration, to be hoisted.
    edits.open(offsetOfToken(code, '(', declaration.start), ` ${DEFAULT_VARIABLE}`)
    return `${CONTEXT}.nameDefault(${DEFAULT_VARIABLE});`
  }
  edits.replace(start, declaration.start, `const ${DEFAULT_VARIABLE} = `)
  edits.close(end, ';')
  // A function or class takes the name of the property that it is the value of.
  if (isAnonymous) edits.wrap(declaration, '{ default: ', ' }.default')
  return ''
}
