import type { Program } from 'oxc-parser'
import { CONTEXT, type Linkage } from '../compiled.js'
import type { Edits } from '../syntax/edits.js'
import type { Uses } from '../syntax/references.js'
import {
  hideArguments,
  laterAssignments,
  lowerImportedVariables,
  lowerImportForms,
  reportAssignments,
} from './expressions.js'
import type { Records } from './records.js'
import { lowerStatements } from './statements.js'

/** A JavaScript program, with all that is known of it. */
export interface Analysed {
  readonly code: string
  readonly program: Program
  readonly uses: Uses
  readonly records: Records
}

/** Makes an ES module the body of a generator. Gives the text that opens that generator. */
export function lowerEsModule({ code, program, uses, records }: Analysed, edits: Edits): string {
  const preamble = lowerStatements(program, code, edits, () => '')
  const exported = new Set(records.localExports.values())
  reportAssignments(uses, exported, edits)
  lowerImportedVariables(uses, records.imports, edits)
  lowerImportForms(uses, 'import', edits)
  hideArguments(uses, edits)

  const getters = [...exported].map((variable) => `() => ${variable}`)
  const pattern = [...records.imports.keys()].map((variable, index) => `${index}: ${variable}`)
  const link = `const { ${pattern} } = ${CONTEXT}.link([${getters}]);`
  return `${uses.awaits ? 'async ' : ''}function* () {'use strict'; ${link} ${preamble} yield;`
}

export function linkageOf({ records, uses }: Analysed): Linkage {
  const { imports, localExports, indirectExports, starExports } = records
  const assignsExports = laterAssignments(uses, new Set(localExports.values())).size > 0
  const indexes = new Map([...new Set(localExports.values())].map((variable, index) => [variable, index]))
  const locals = [...localExports].map(([name, variable]) => [name, indexes.get(variable) as number] as const)
  return { imports: [...imports.values()], localExports: locals, indirectExports, starExports, assignsExports }
}
