import type { Comment, Program } from 'oxc-parser'
import { CONTEXT, type Linkage } from '../compiled.js'
import type { Edits } from '../syntax/edits.js'
import type { Uses } from '../syntax/references.js'
import {
  assignsLater,
  hideArguments,
  lowerImportedVariables,
  lowerImportForms,
  reportAssignments,
  updateImportsForEval,
} from './expressions.js'
import type { Records } from './records.js'
import { lowerStatements } from './statements.js'

/** A JavaScript program, with all that is known of it. */
export interface Analysed {
  readonly code: string
  readonly program: Program
  readonly comments: readonly Comment[]
  readonly uses: Uses
  readonly records: Records
  /** Whether an edit has put `'use strict'` before it. */
  readonly isMadeStrict?: boolean
}

/** Makes an ES module the body of a generator. Gives the text that opens that generator. */
export function lowerEsModule({ code, program, uses, records }: Analysed, edits: Edits): string {
  const preamble = lowerStatements(program, code, edits)
  const exported = new Set(records.localExports.values())
  if (records.imports.size > 0) updateImportsForEval(uses, edits)
  reportAssignments(uses, exported, edits)
  lowerImportedVariables(uses, records.imports, edits)
  lowerImportForms(uses, edits)
  hideArguments(uses, edits)

  const getters = [...exported].map((variable) => `() => ${variable}`)
  const imported = [...records.imports.keys()]
  // The parentheses make V8 compile the function with the file, so that its bytecode is cached too.
  const assignments = imported.map((variable, index) => `${variable} = ${CONTEXT}Values[${index}]`)
  const setter = imported.length > 0 ? `(function (${CONTEXT}Values) { ${assignments} })` : ''
  const link = `${setter && `let ${imported};`} ${CONTEXT}.link([${getters}], ${setter});`
  return `${uses.awaits ? 'async ' : ''}function* () {'use strict'; ${link} ${preamble} yield;`
}

export function linkageOf({ records, uses }: Analysed): Linkage {
  const { imports, localExports, indirectExports, starExports } = records
  const indexes = new Map([...new Set(localExports.values())].map((variable, index) => [variable, index]))
  const locals = [...localExports].map(([name, variable]) => [name, indexes.get(variable) as number] as const)
  const reassigned = new Set(uses.references.filter(assignsLater).flatMap(({ name }) => indexes.get(name) ?? []))
  return {
    imports: [...imports.values()],
    localExports: locals,
    indirectExports,
    starExports,
    reassigned: [...reassigned],
  }
}
