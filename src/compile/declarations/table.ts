import type { Node, Program } from 'oxc-parser'
import { importedName } from '../lowering/records.js'
import { declaredNames, nameOf } from '../syntax/walk.js'
import { pathOf } from './paths.js'

/** Where a name comes from: an export of another module, or else a name of this one. An empty path is the module. */
export interface Alias {
  readonly specifier?: string
  readonly path: readonly string[]
  readonly typeOnly?: boolean
}

/** The names of a file, a namespace or a `declare module` block, types included. */
export interface Table {
  readonly file: string
  readonly text: string
  /** Where its first statement begins, which tells the blocks of a file apart. */
  readonly start: number | undefined
  /** The table around a block. */
  readonly outer: Table | undefined
  readonly declarations: Map<string, Node[]>
  readonly imports: Map<string, Alias>
  readonly exports: Map<string, Alias>
  readonly stars: Alias[]
  /** What `export =` names. */
  assigned?: readonly string[]
  /** For a `declare module` block, its name in quotes. `GLOBAL` for `declare global`, or for all of a script. */
  readonly name?: string
  /** The blocks of those kinds in it, at any depth. */
  readonly blocks: Table[]
}

export const GLOBAL = 'declare global'

/** With `exportsAll` every declaration is exported even without `export`, as in a `.d.ts` file. */
export function tableOf(
  statements: Program['body'] | readonly Node[],
  { file, text, outer }: Pick<Table, 'file' | 'text' | 'outer'>,
  exportsAll: boolean,
): Table {
  const table: Table = {
    file,
    text,
    start: statements[0]?.start,
    outer,
    declarations: new Map(),
    imports: new Map(),
    exports: new Map(),
    stars: [],
    blocks: [],
  }
  for (const statement of statements) add(table, statement, exportsAll)
  return table
}

/** The scope inside a generic class, function or type, in which its type parameters are names. */
export function scopeOf(node: Node, outer: Table): Table {
  const parameters = 'typeParameters' in node ? node.typeParameters?.params : undefined
  if (!parameters) return outer
  const scope = tableOf([], { ...outer, outer }, false)
  for (const parameter of parameters) scope.declarations.set(parameter.name.name, [parameter])
  return scope
}

function add(table: Table, node: Node, exported: boolean): void {
  const { imports, exports } = table
  if (node.type === 'ImportDeclaration') {
    for (const specifier of node.specifiers) {
      const name = importedName(specifier)
      const typeOnly = node.importKind === 'type' || ('importKind' in specifier && specifier.importKind === 'type')
      imports.set(specifier.local.name, { specifier: node.source.value, path: name === null ? [] : [name], typeOnly })
    }
  } else if (node.type === 'ExportAllDeclaration') {
    const alias = { specifier: node.source.value, path: [], typeOnly: node.exportKind === 'type' }
    if (node.exported) exports.set(nameOf(node.exported), alias)
    else table.stars.push(alias)
  } else if (node.type === 'ExportNamedDeclaration') {
    if (node.declaration) add(table, node.declaration, true)
    for (const { local, exported: name, exportKind } of node.specifiers) {
      const typeOnly = node.exportKind === 'type' || exportKind === 'type'
      exports.set(nameOf(name), { specifier: node.source?.value, path: [nameOf(local)], typeOnly })
    }
  } else if (node.type === 'ExportDefaultDeclaration') {
    const path = pathOf(node.declaration)
    const [name = 'default'] = node.declaration.type.endsWith('Declaration') ? declaredNames(node.declaration) : []
    if (!path) append(table.declarations, name, [node.declaration])
    exports.set('default', { path: path ?? [name] })
  } else if (node.type === 'TSExportAssignment') table.assigned = pathOf(node.expression)
  else if (node.type === 'TSModuleDeclaration' && (node.kind === 'global' || node.id.type === 'Literal')) {
    const block = tableOf(node.body?.body ?? [], { ...table, outer: table }, true)
    const name = node.kind === 'global' ? GLOBAL : `'${nameOf(node.id)}'`
    table.blocks.push(Object.assign(block, { name }), ...block.blocks)
  } else {
    for (const name of declaredNames(node)) {
      if (node.type !== 'TSImportEqualsDeclaration') append(table.declarations, name, [node])
      else if (node.moduleReference.type !== 'TSExternalModuleReference')
        imports.set(name, { path: pathOf(node.moduleReference) ?? [] })
      else imports.set(name, { specifier: node.moduleReference.expression.value, path: [] })
      if (exported && !exports.has(name)) exports.set(name, { path: [name] })
    }
  }
}

function append(map: Map<string, Node[]>, key: string, nodes: readonly Node[]): void {
  map.set(key, [...(map.get(key) ?? []), ...nodes])
}

/** Whether a declaration is a value, and not only a type or a namespace of types. */
export function isInstantiated(node: Node): boolean {
  if (node.type === 'TSModuleDeclaration') return node.body?.body.some(isInstantiated) ?? false
  if (node.type === 'ExportNamedDeclaration') return node.declaration ? isInstantiated(node.declaration) : true
  return node.type !== 'TSInterfaceDeclaration' && node.type !== 'TSTypeAliasDeclaration'
}
