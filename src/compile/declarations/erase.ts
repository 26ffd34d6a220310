import type { ExportNamedDeclaration, Node, Program } from 'oxc-parser'
import { importedName } from '../lowering/records.js'
import type { Options } from '../options.js'
import { offsetOfToken } from '../syntax/edits.js'
import { nameOf } from '../syntax/walk.js'
import type { Inquiry, Kind } from './inquiry.js'

export interface Erased {
  /** The source, with spaces where something was erased. No position has moved. */
  readonly text: string
  /** Imported names that stay, though they may be types. */
  readonly mayBeTypes: readonly string[]
}

/**
 * In `export { Shape } from './shape.js'`, only the other file shows whether `Shape` is a type, which tsc would drop.
 * This erases such imports and exports.
 */
export function eraseTypes(text: string, { body }: Program, inquiry: Inquiry, options: Options): Erased {
  if (options.verbatimModuleSyntax) return { text, mayBeTypes: [] }
  const keepsConstEnums = options.isolatedModules || options.preserveConstEnums
  const isGone = (kind: Kind) => kind === 'type' || kind === 'ambient' || (kind === 'constEnum' && !keepsConstEnums)
  const imported = new Map<string, string | null>()
  for (const statement of body)
    if (statement.type === 'ImportDeclaration')
      for (const specifier of statement.specifiers) imported.set(specifier.local.name, importedName(specifier))

  const mayBeTypes: string[] = []
  const isType = (variable: string, specifier?: string): boolean => {
    const name = specifier === undefined ? imported.get(variable) : variable
    if (typeof name !== 'string') return false
    const kind = inquiry.kindOf({ specifier, path: [variable] })
    if (kind === 'unknown') mayBeTypes.push(name)
    return isGone(kind)
  }

  const gaps: Array<[start: number, end: number]> = []
  const eraseFrom = (statement: ExportNamedDeclaration, erased: readonly Node[]) => {
    if (erased.length === statement.specifiers.length) gaps.push([statement.start, statement.end])
    else for (const specifier of erased) gaps.push(withComma(text, specifier, statement.specifiers))
  }
  for (const statement of body) {
    if (statement.type === 'ImportDeclaration' && statement.importKind !== 'type') {
      // `import './x.js'` stays, for its side effects. `import {} from './x.js'` goes.
      if (statement.specifiers.length === 0 && offsetOfToken(text, '{', statement.start) < statement.source.start)
        gaps.push([statement.start, statement.end])
    } else if (
      statement.type === 'ExportNamedDeclaration' &&
      !statement.declaration &&
      statement.exportKind !== 'type'
    ) {
      const { specifiers, source } = statement
      const types = specifiers.filter(
        ({ local, exportKind }) => exportKind === 'type' || isType(nameOf(local), source?.value),
      )
      if (source || types.length > 0) eraseFrom(statement, types)
    } else if (statement.type === 'ExportDefaultDeclaration' && statement.declaration.type === 'Identifier') {
      if (isType(statement.declaration.name)) gaps.push([statement.start, statement.end])
    }
  }
  return { text: blank(text, gaps, new Set(body.map(({ start }) => start))), mayBeTypes }
}

/** The range of a specifier and the comma after it. Erasing the last one leaves a trailing comma, which is allowed. */
function withComma(text: string, specifier: Node, all: readonly Node[]): [number, number] {
  const closing = offsetOfToken(text, '}', specifier.end)
  const comma = offsetOfToken(text, ',', specifier.end)
  const hasComma = specifier !== all.at(-1) || comma < closing
  return [specifier.start, hasComma ? comma + 1 : specifier.end]
}

/** A whole statement leaves `export {};`, so that the file stays a module and the lines around it stay apart. */
function blank(text: string, gaps: ReadonlyArray<[number, number]>, statements: ReadonlySet<number>): string {
  let blanked = ''
  for (const [start, end] of gaps) {
    const left = statements.has(start) ? [...'export{};'] : []
    const spaces = [...Array(end - start).keys()].map((index) => {
      const character = text[start + index] as string
      if ('\n\r\u2028\u2029'.includes(character)) return character
      return left.shift() ?? ' '
    })
    blanked += text.slice(blanked.length, start) + spaces.join('')
  }
  return blanked + text.slice(blanked.length)
}
