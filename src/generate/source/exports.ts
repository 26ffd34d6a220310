import type { Node } from 'oxc-parser'
import { type Alias, isInstantiated, tableOf } from '../../compile/declarations/table.js'
import type { Parsed } from '../../compile/syntax/parse.js'
import { syntaxOf } from './syntax.js'

/** What a file's text says that it exports. */
export interface SourceExports {
  /** Those that exist at run time. With `default`, if it has one. */
  readonly names: ReadonlySet<string>
  /** Those that are only types. */
  readonly types: ReadonlySet<string>
  /** Whether it declares or passes on types, and exports no value. */
  readonly hasTypesAlone: boolean
  /** Those that are declared `const`. */
  readonly constants: ReadonlySet<string>
  /** For an export that is also a type, whether each of its type parameters has a default. */
  typeParametersOf(name: string): boolean[] | undefined
  /** The specifiers of its `export *` statements. */
  readonly stars: readonly string[]
  /** The name of the class or function that is its default export. */
  readonly defaultName: string | undefined
}

/** `undefined` if the text doesn't parse. */
export function sourceExports(file: string, parsed: Parsed | undefined = syntaxOf(file)): SourceExports | undefined {
  if (!parsed) return undefined
  const { exports, imports, declarations, stars, blocks } = tableOf(
    parsed.program.body,
    { file, text: '', outer: undefined },
    false,
  )
  const localOf = ({ specifier, path }: Alias) =>
    specifier === undefined && path.length === 1 ? (path[0] as string) : ''
  const declared = (alias: Alias): readonly Node[] => declarations.get(localOf(alias)) ?? []
  const isType = (alias: Alias) =>
    alias.typeOnly ||
    (declared(alias).length > 0 ? !declared(alias).some(isInstantiated) : imports.get(localOf(alias))?.typeOnly)
  const namesWhere = (test: (alias: Alias) => unknown) =>
    new Set([...exports].flatMap(([name, alias]) => (test(alias) ? name : [])))

  const byDefault = exports.get('default')
  const hasOwnName = byDefault && localOf(byDefault) !== 'default' && declared(byDefault).some(isClassOrFunction)
  const names = namesWhere((alias) => !isType(alias))
  const valueStars = stars.flatMap(({ specifier, typeOnly }) => (typeOnly || specifier === undefined ? [] : specifier))
  const all = [...declarations.values()].flat()
  const hasTypes = exports.size + stars.length > 0 || (all.length + blocks.size > 0 && !all.some(isInstantiated))
  return {
    names,
    types: namesWhere(isType),
    hasTypesAlone: hasTypes && names.size + valueStars.length === 0,
    constants: namesWhere((alias) =>
      declared(alias).some((node) => node.type === 'VariableDeclaration' && node.kind === 'const'),
    ),
    typeParametersOf(name) {
      const alias = exports.get(name)
      const nodes = alias ? declared(alias) : []
      // Of what is passed on from another file, nothing is known.
      if (nodes.length === 0) return []
      const type = nodes.find(
        (node) =>
          node.type !== 'VariableDeclaration' && !node.type.includes('Function') && node.type !== 'TSModuleDeclaration',
      )
      return (
        type &&
        ('typeParameters' in type ? (type.typeParameters?.params ?? []) : []).map((each) => Boolean(each.default))
      )
    },
    stars: valueStars,
    defaultName: hasOwnName ? localOf(byDefault) : undefined,
  }
}

function isClassOrFunction({ type }: Node): boolean {
  return type === 'ClassDeclaration' || type === 'FunctionDeclaration'
}
