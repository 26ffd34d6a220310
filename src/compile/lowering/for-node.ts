// Node runs standard JavaScript as it is. These are the few edits for what Typewerk accepts and Node would refuse.

import type { Node } from 'oxc-parser'
import { CLOSING, COMMONJS_VARIABLES, CONTEXT, SUPPORT } from '../compiled.js'
import { HELPERS } from '../engines/native.js'
import { type Edits, literal } from '../syntax/edits.js'
import { hasSource, nameOf } from '../syntax/walk.js'
import { lowerCommonJs } from './common-js.js'
import type { Analysed } from './es-module.js'
import { importedName } from './records.js'

/** An import is hoisted, so a function that runs early in a cycle finds these too. */
const SUPPORT_MODULE = `data:text/javascript,export const support = ${SUPPORT}, { helpers } = support`

/** Gives the code that must come before an ES module. `variables` are those of CommonJS that it may use. */
export function adaptEsModule(
  analysed: Analysed,
  variables: readonly string[],
  mayBeTypes: readonly string[],
  edits: Edits,
): string {
  const { program } = analysed
  const wanted = variables.filter((name) => isFree(name, analysed))
  const needsSupport = wanted.length > 0 || callsHelpers(analysed)
  return [
    needsSupport ? `import { support as ${CONTEXT}, helpers as ${HELPERS} } from ${literal(SUPPORT_MODULE)};` : '',
    wanted.length > 0 ? `var { ${wanted} } = ${CONTEXT}.commonJsVariables(import.meta.filename);` : '',
    ...(mayBeTypes.length > 0 ? program.body : []).map((statement) =>
      allowMissing(statement, mayBeTypes, analysed, edits),
    ),
  ].join('')
}

/**
 * Node refuses an import of a name that is not exported. Where a name may be a type, as `IncomingHttpHeaders` of
 * `node:http` is, the statement is written anew to read it from the namespace. Gives the code that does the reading.
 */
function allowMissing(statement: Node, mayBeTypes: readonly string[], { code }: Analysed, edits: Edits): string {
  if (!hasSource(statement)) return ''
  const isImport = statement.type === 'ImportDeclaration'
  const specifiers = statement.specifiers.map((specifier, index) =>
    specifier.type === 'ExportSpecifier'
      ? {
          name: nameOf(specifier.local),
          as: literal(nameOf(specifier.exported)),
          variable: `${CONTEXT}${statement.start}_${index}`,
        }
      : { name: importedName(specifier), as: specifier.local.name, variable: specifier.local.name },
  )
  const isDoubtful = (name: string | null): name is string => name !== null && mayBeTypes.includes(name)
  if (!specifiers.some(({ name }) => isDoubtful(name))) return ''

  const namespace = `${CONTEXT}Module${statement.start}`
  const from = `from ${code.slice(statement.source?.start, statement.end).replaceAll('\n', ' ')};`
  const rewritten = specifiers.map(({ name, as, variable }) => {
    if (isDoubtful(name)) return isImport ? '' : `export { ${variable} as ${as} };`
    return name === null
      ? `import * as ${as} ${from}`
      : `${isImport ? 'import' : 'export'} { ${literal(name)} as ${as} } ${from}`
  })
  edits.replace(statement.start, statement.end, `import * as ${namespace} ${from}${rewritten.join('')}`)
  return specifiers
    .map(({ name, variable }) => (isDoubtful(name) ? `const ${variable} = ${namespace}[${literal(name)}];` : ''))
    .join('')
}

/** Gives the code that must come before a CommonJS file, and after it. tsc's own output mostly needs neither. */
export function adaptCommonJs(analysed: Analysed, edits: Edits): [before: string, after: string] {
  const { program, uses } = analysed
  // `import()` is left to Node.
  const importForms = uses.importForms.filter(({ node }) => node.type === 'MetaProperty')
  const opening = lowerCommonJs({ ...analysed, uses: { ...uses, importForms } }, edits)
  // A file that declares its own `__dirname` or `require` needs a function of its own around it.
  const isWrapped = COMMONJS_VARIABLES.some((name) => uses.declared.has(name))
  const needsContext = importForms.length > 0 || callsHelpers(analysed)
  if (!needsContext && !isWrapped) return ['', '']

  // The file's own directive has no effect once code stands before it.
  const isStrict =
    analysed.isMadeStrict || program.body.some((node) => 'directive' in node && node.directive === 'use strict')
  const before = `${isStrict ? "'use strict'; " : ''}const ${CONTEXT} = ${SUPPORT}.contextFor(__filename), ${HELPERS} = ${CONTEXT}.helpers;`
  return isWrapped ? [`${before} (() => { return (${opening}`, `${CLOSING}().apply(this, arguments);`] : [before, '']
}

function callsHelpers(analysed: Analysed): boolean {
  return isFree(CONTEXT, analysed) || isFree(HELPERS, analysed)
}

/** Whether the code uses a variable that it doesn't declare. */
function isFree(name: string, { uses, records }: Analysed): boolean {
  return !uses.declared.has(name) && !records.imports.has(name) && uses.references.some((used) => used.name === name)
}
