import type { ExportAllDeclaration, ExportNamedDeclaration, ImportDeclaration, Program } from 'oxc-parser'
import { CONTEXT, type Imported, type Request } from '../compiled.js'
import { declaredNames, nameOf } from '../syntax/walk.js'

/** The variable of a default export that has no name. */
export const DEFAULT_VARIABLE = `${CONTEXT}Default`

/** What the import and export statements of a JavaScript program say. */
export interface Records {
  readonly requests: Request[]
  /** What each imported variable refers to. */
  readonly imports: Map<string, Imported>
  /** The variable, by exported name. */
  readonly localExports: Map<string, string>
  readonly indirectExports: Array<readonly [exported: string, ...from: Imported]>
  readonly starExports: number[]
}

export function recordsOf({ body }: Program): Records {
  const records: Records = {
    requests: [],
    imports: new Map(),
    localExports: new Map(),
    indirectExports: [],
    starExports: [],
  }
  const { imports, localExports, indirectExports } = records
  const indexes = new Map<string, number>()
  const request = (statement: ImportDeclaration | ExportAllDeclaration | ExportNamedDeclaration): number => {
    const entries = statement.attributes.map(({ key, value }) => [nameOf(key), value.value] as const).sort()
    const specifier = statement.source?.value as string
    const made = entries.length > 0 ? { specifier, attributes: Object.fromEntries(entries) } : { specifier }
    const index = indexes.get(JSON.stringify(made)) ?? records.requests.push(made) - 1
    indexes.set(JSON.stringify(made), index)
    return index
  }

  for (const statement of body) {
    if (statement.type === 'ImportDeclaration') {
      const index = request(statement)
      for (const specifier of statement.specifiers) imports.set(specifier.local.name, [index, importedName(specifier)])
    } else if (statement.type === 'ExportAllDeclaration') {
      if (statement.exported) indirectExports.push([nameOf(statement.exported), request(statement), null])
      else records.starExports.push(request(statement))
    } else if (statement.type === 'ExportDefaultDeclaration') {
      const { declaration } = statement
      const [name] = declaration.type.endsWith('Declaration') ? declaredNames(declaration) : []
      localExports.set('default', name ?? DEFAULT_VARIABLE)
    } else if (statement.type === 'ExportNamedDeclaration') {
      const index = statement.source ? request(statement) : undefined
      for (const name of statement.declaration ? declaredNames(statement.declaration) : []) localExports.set(name, name)
      for (const { local, exported } of statement.specifiers) {
        if (index === undefined) localExports.set(nameOf(exported), nameOf(local))
        else indirectExports.push([nameOf(exported), index, nameOf(local)])
      }
    }
  }
  for (const [exported, variable] of localExports) {
    const imported = imports.get(variable)
    if (!imported) continue
    localExports.delete(exported)
    indirectExports.push([exported, ...imported])
  }
  return records
}

export function importedName(specifier: ImportDeclaration['specifiers'][number]): string | null {
  if (specifier.type === 'ImportSpecifier') return nameOf(specifier.imported)
  return specifier.type === 'ImportDefaultSpecifier' ? 'default' : null
}
