import { groupBy } from '../../base/group-by.js'
import type { Statement } from '../committed-file.js'
import { literal } from '../generated-file.js'
import { blockStatement, isReserved, type Source, type TypedName, type TypedRoot } from './typed-names.js'

/** Identifiers that TypeScript keeps for itself at the top of a module, or that would make an import ambiguous. */
const UNIMPORTABLE = new Set(
  `any arguments as bigint boolean eval exports from globalThis never number object require string symbol type
  undefined unknown`.split(/\s+/),
)

/** The top level of a types file: what it imports, and which identifiers are in use. */
export class TypesScope {
  readonly imports: Statement[] = []
  readonly helpers: Statement[] = []
  readonly #taken: Set<string>
  readonly #plain: ReadonlySet<TypedName>
  readonly #locals = new Map<TypedName, string>()
  readonly #paths = new Map<TypedName, string>()

  constructor({ name, names, bundledAs }: TypedRoot, taken: readonly string[]) {
    this.#taken = new Set([name, ...taken])
    this.#recordPaths(names, '')
    const unique = [...groupBy([...this.#paths.keys()], ({ cname }) => cname).values()].filter((all) => !all[1])
    // A declaration bundler gives imports names of its own choice.
    this.#plain = new Set(
      bundledAs === undefined ? unique.flat().filter((node) => node.cname !== name && canKeepName(node)) : [],
    )
  }

  /** The cpath, with `$` before each cname. */
  pathOf(node: TypedName): string {
    return this.#paths.get(node) ?? ''
  }

  /** Whether it is imported under its own name. An editor's search follows no other import back to the export. */
  isPlain(node: TypedName): boolean {
    return this.#plain.has(node)
  }

  /** What its export is called in this file. */
  localOf(node: TypedName, source: Source): string {
    return this.isPlain(node) ? this.#plainImport(node, source) : this.qualifiedOf(node, source)
  }

  /** A name for its export that no module can have already. */
  qualifiedOf(node: TypedName, source: Source): string {
    let local = this.#locals.get(node)
    if (local === undefined) {
      local = this.fresh(this.pathOf(node))
      this.#locals.set(node, local)
      this.#import(node, source, local)
    }
    return local
  }

  /** The members of a namespace that give it the name. */
  aliasOf(node: TypedName, source: Source): string {
    const { cname, children } = node
    const local = this.localOf(node, source)
    if (source.binding !== 'nested-default') return `export { ${renamed(local, cname)} }`
    // No alias can be written for a member called `default`.
    const type = `export type ${cname} = typeof ${local}.default extends { prototype: infer I } ? I : never`
    return children.length > 0 ? type : `${type}; export const ${cname}: typeof ${local}.default`
  }

  /** Declares a namespace. It is exported so that a user's declarations can name what they infer from it. */
  namespace(wanted: string, members: readonly string[]): string {
    const name = this.fresh(wanted)
    this.helpers.push(blockStatement(`export declare namespace ${name}`, members))
    return name
  }

  fresh(wanted: string): string {
    let name = wanted
    while (this.#taken.has(name)) name += '_'
    this.#taken.add(name)
    return name
  }

  #recordPaths(names: readonly TypedName[], path: string): void {
    for (const node of names) {
      this.#paths.set(node, `${path}$${node.cname}`)
      this.#recordPaths(node.children, this.pathOf(node))
    }
  }

  #plainImport(node: TypedName, source: Source): string {
    if (!this.#taken.has(node.cname)) this.#import(node, source, this.fresh(node.cname))
    return node.cname
  }

  #import({ cname }: TypedName, { specifier, binding, typeOnly }: Source, local: string): void {
    const clause = binding === 'named' ? `{ ${renamed(cname, local)} }` : binding === 'module' ? `* as ${local}` : local
    this.imports.push({ text: `import ${typeOnly ? 'type ' : ''}${clause} from ${literal(specifier)}` })
    // Without this export, an editor would not look for the module's members in the files that import the types.
    if (binding === 'module') this.imports.push({ text: `export type { ${local} }` })
  }
}

/** Inside the namespace, the name of a file with children would mean that namespace. */
function canKeepName({ cname, source, children }: TypedName): boolean {
  const isExport = source?.binding === 'named' || source?.binding === 'default'
  return isExport && children.length === 0 && !cname.startsWith('$') && !isReserved(cname) && !UNIMPORTABLE.has(cname)
}

function renamed(from: string, to: string): string {
  return from === to ? to : `${from} as ${to}`
}
