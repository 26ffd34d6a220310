// What a file exports, judged from its text. Types, `check` and `build` all ask here, since none may run the file.

import { isAbsolute } from 'node:path'
import type { Node } from 'oxc-parser'
import { fs } from '../../base/builtins.js'
import { isInNodeModules } from '../../base/paths.js'
import { pathOf } from '../../compile/declarations/paths.js'
import { type Alias, isInstantiated, type Table, tableOf } from '../../compile/declarations/table.js'
import { tryResolve } from '../../compile/project/resolve.js'
import { nameOf, stringValue } from '../../compile/syntax/walk.js'
import { nodesIn, syntaxOf, textOf } from './syntax.js'

export interface SourceExports {
  /** The exports that exist at run time, `default` included. */
  readonly names: ReadonlySet<string>
  /** Those that are only types. */
  readonly types: ReadonlySet<string>
  /** Those of `types` that the compiler takes for values too, as with `export declare class`. */
  readonly ambient: ReadonlySet<string>
  /** Whether it has any `export` statement of an ES module. */
  readonly isEsModule: boolean
  /** Whether it declares or passes on types, and exports no value. */
  readonly hasTypesAlone: boolean
  /** Those that are declared `const`. */
  readonly constants: ReadonlySet<string>
  /** For an export that is also a type, whether each of its type parameters has a default. */
  readonly typeParameters: ReadonlyMap<string, readonly boolean[] | undefined>
  /** The specifiers of its `export *` statements. */
  readonly stars: readonly string[]
  /** Those of its `export type *` statements. */
  readonly typeStars: readonly string[]
  /** For an export that comes from another module, that module and the name that it has there. */
  readonly reexports: ReadonlyMap<string, { readonly specifier: string; readonly name: string }>
  /** The name of the class or function that is its default export. */
  readonly defaultName: string | undefined
}

/** Remembers what `read` gives for each file until the file is edited, so that a reload opens only the saved files. */
function untilEdited<T>(read: (file: string) => T): (file: string) => T {
  const known = new Map<string, { stamp: string; value: T }>()
  return (file) => {
    const stats = fs.statSync(file, { throwIfNoEntry: false })
    const stamp = `${stats?.ctimeMs} ${stats?.size}`
    if (known.get(file)?.stamp !== stamp) known.set(file, { stamp, value: read(file) })
    return known.get(file)?.value as T
  }
}

/** The file's imports, exports and declarations. It is `undefined` if the text doesn't parse. */
export function tableOfFile(file: string): Table | undefined {
  const parsed = syntaxOf(file)
  return parsed && tableOf(parsed.program.body, { file, text: '', outer: undefined }, false)
}

/** `undefined` if the text doesn't parse. */
export const sourceExports = untilEdited((file): SourceExports | undefined => {
  const table = tableOfFile(file)
  if (!table) return undefined
  const { exports, imports, declarations, stars, blocks } = table
  const localOf = ({ specifier, path }: Alias) =>
    specifier === undefined && path.length === 1 ? (path[0] as string) : ''
  const declared = (alias: Alias): readonly Node[] => declarations.get(localOf(alias)) ?? []
  const isType = (alias: Alias) =>
    alias.typeOnly ||
    (declared(alias).length > 0 ? !declared(alias).some(existsAtRunTime) : imports.get(localOf(alias))?.typeOnly)
  const namesWhere = (test: (alias: Alias) => unknown) =>
    new Set([...exports].flatMap(([name, alias]) => (test(alias) ? name : [])))

  const byDefault = exports.get('default')
  const hasOwnName = byDefault && localOf(byDefault) !== 'default' && declared(byDefault).some(isClassOrFunction)
  const names = namesWhere((alias) => !isType(alias))
  const valueStars = stars.flatMap(({ specifier, typeOnly }) => (typeOnly || specifier === undefined ? [] : specifier))
  const all = [...declarations.values()].flat()
  const hasTypes = exports.size + stars.length > 0 || (all.length + blocks.length > 0 && !all.some(existsAtRunTime))
  const reexports = [...exports].flatMap(([exported, alias]) => {
    const { specifier, path } = imports.get(localOf(alias)) ?? alias
    return specifier === undefined ? [] : [[exported, { specifier, name: path[0] ?? '*' }] as const]
  })
  return {
    names,
    types: namesWhere(isType),
    ambient: namesWhere((alias) => isType(alias) && declared(alias).some(isInstantiated)),
    isEsModule: exports.size + stars.length > 0,
    hasTypesAlone: hasTypes && names.size + valueStars.length === 0,
    constants: namesWhere((alias) =>
      declared(alias).some((node) => node.type === 'VariableDeclaration' && node.kind === 'const'),
    ),
    typeParameters: new Map([...exports].map(([name, alias]) => [name, typeParametersOf(declared(alias))])),
    stars: valueStars,
    typeStars: stars.flatMap(({ specifier, typeOnly }) => (typeOnly && specifier !== undefined ? specifier : [])),
    reexports: new Map(reexports),
    defaultName: hasOwnName ? localOf(byDefault) : undefined,
  }
})

/** The sorted names of the file's values, for a message. */
export function exportedNames(file: string): string[] {
  return [...(sourceExports(file)?.names ?? [])].sort()
}

function typeParametersOf(declarations: readonly Node[]): boolean[] | undefined {
  // An export that is passed on from another file has no declaration here. It is taken for a type with no parameters.
  if (declarations.length === 0) return []
  const found = declarations.find(
    ({ type }) => type !== 'VariableDeclaration' && type !== 'TSModuleDeclaration' && !type.includes('Function'),
  )
  return (
    found &&
    ('typeParameters' in found ? (found.typeParameters?.params ?? []) : []).map((each) => Boolean(each.default))
  )
}

function existsAtRunTime(node: Node): boolean {
  return isInstantiated(node) && !('declare' in node && node.declare)
}

function isClassOrFunction({ type }: Node): boolean {
  return type === 'ClassDeclaration' || type === 'FunctionDeclaration'
}

/** Which export gives a name its value. `replaced` is CommonJS's `module.exports =`. */
export type ExportChoice = 'named' | 'default' | 'replaced' | 'none'

/** What `expectedExport` will find in the file once it has run. */
export function chooseExport(file: string, cname: string): ExportChoice {
  if (exportList(file).values.includes(cname)) return 'named'
  const found = sourceExports(file)
  // A file with a syntax error keeps its name, so that one typo doesn't show in every file that uses the name.
  if (!found) return textOf(file).includes('export default') ? 'default' : 'named'
  if (found.names.has(cname) || comesByStar(file, found.stars, cname, new Set([file]))) return 'named'
  if (found.names.has('default')) return 'default'
  return found.names.size + found.stars.length === 0 ? chooseInCommonJs(file, cname) : 'none'
}

/** The parser lists a file's exports at a third of the cost of a tree. */
const exportList = untilEdited((file) => {
  const text = textOf(file)
  const statements = syntaxOf(file, text)?.module.staticExports ?? []
  const entries = statements.flatMap(({ entries }) => entries)
  const namesOf = (list: typeof entries) => list.map(({ exportName }) => exportName.name ?? 'default')
  const declared = statements.flatMap(({ end, entries }) => entries.filter((each) => !each.isType && each.end === end))
  const hasStar = entries.some(({ importName }) => importName.kind === 'AllButDefault')
  return {
    all: hasStar || entries.length === 0 ? undefined : [...new Set(namesOf(entries))],
    declared: namesOf(declared),
    // The parser would list a namespace of types as a value.
    values: text.includes('namespace') ? [] : namesOf(declared.filter(({ exportName }) => exportName.name !== null)),
  }
})

/** The names of all exports, types included. It is `undefined` unless the file's own `export` statements spell them out. */
export function listedExports(file: string): readonly string[] | undefined {
  return exportList(file).all
}

/** Whether the file exports the name where it declares it, as in `export class User {}`. */
export function declaresExport(file: string, name: string): boolean {
  return exportList(file).declared.includes(name)
}

function comesByStar(importer: string, stars: readonly string[], cname: string, seen: Set<string>): boolean {
  return stars.some((specifier) => {
    const file = tryResolve(specifier, importer)
    if (file === undefined || seen.has(file)) return false
    seen.add(file)
    if (!isAbsolute(file)) return cname in (process.getBuiltinModule(file) ?? {})
    const found = sourceExports(file)
    if (found?.names.has(cname) || comesByStar(file, found?.stars ?? [], cname, seen)) return true
    return isInNodeModules(file) && chooseInCommonJs(file, cname) === 'named'
  })
}

function chooseInCommonJs(file: string, cname: string): ExportChoice {
  const { keys, isReplaced } = commonJsExports(file)
  if (keys.includes(cname)) return 'named'
  if (keys.includes('default')) return 'default'
  return isReplaced ? 'replaced' : 'none'
}

const commonJsExports = untilEdited((file) => {
  const nodes = nodesIn(file, 'export')
  const replacements = nodes.flatMap((node) => {
    if (node.type === 'TSExportAssignment') return node.expression
    return node.type === 'AssignmentExpression' && dotted(node.left) === 'module.exports' ? node.right : []
  })
  const properties = replacements.flatMap((node) => (node.type === 'ObjectExpression' ? node.properties : []))
  const keys = [...nodes.map(keyDefinedBy), ...properties.map((node) => node.type === 'Property' && nameOf(node.key))]
  return { keys: keys.filter(Boolean), isReplaced: replacements.length > 0 }
})

/** The key that a node exports, by `exports.key =` or by a call such as `Object.defineProperty(exports, 'key')`. */
function keyDefinedBy(node: Node): string | undefined {
  const isExports = (holder: Node | undefined) => ['exports', 'module.exports'].includes(dotted(holder))
  if (node.type === 'CallExpression') return isExports(node.arguments[0]) ? stringValue(node.arguments[1]) : undefined
  const target = node.type === 'AssignmentExpression' ? node.left : undefined
  return target?.type === 'MemberExpression' && isExports(target.object) ? pathOf(target)?.at(-1) : undefined
}

function dotted(node: Node | undefined): string {
  return (node && pathOf(node))?.join('.') ?? ''
}
