import type { Statement } from '../committed-file.js'
import { literal } from '../generated-file.js'
import { block, blockStatement, isReserved, type TypedName, type TypedRoot } from './typed-names.js'
import { TypesScope } from './types-scope.js'
import { HELPER_NAMES, ValueTypes } from './value-types.js'

/** A JSDoc comment, because tsc copies no other kind into the declarations that a library ships. */
const MERGE = '/** @ts-ignore Merged on purpose. */'

/**
 * Writes the statements of a types file. In type position each name is an alias of the real export, in an ambient namespace.
 * Only an alias keeps type parameters and is followed by go-to-definition. Aliases resolve one at a time, so a managed
 * file can use the namespace that it is part of.
 *
 * An editor's search does not lead from the export itself to the uses of such an alias. It would with `export * from`
 * in the namespace, but that is a syntax error to oxc, which no comment can silence in oxlint.
 */
export class TypesText {
  readonly #root: TypedRoot
  readonly #scope: TypesScope
  readonly #values: ValueTypes

  /** What the namespace is called in this file. In a package, the root's name must not hide it from the augmentation. */
  readonly #local: string

  constructor(root: TypedRoot) {
    this.#root = root
    this.#local = root.isPackage ? '$Names' : root.name
    this.#scope = new TypesScope(root, [this.#local, '$Root', '$Todo', '$Todos', ...HELPER_NAMES])
    this.#values = new ValueTypes(this.#scope, root.self)
  }

  sections(): Statement[][] {
    const { name, names } = this.#root
    const local = this.#local
    const namespace = blockStatement(`export declare namespace ${local}`, this.#members(names))
    this.#values.declare(local, names, local)
    const augmentation = this.#augmentation()
    return [
      this.#demands(),
      this.#scope.imports,
      ...this.#values.sections,
      [namespace, ...(local === name ? [] : [{ text: `export type { ${local} as ${name} }` }])],
      this.#scope.helpers,
      augmentation,
      this.#globals(),
    ]
  }

  /** Shows each text as a compile error: tsc quotes a type argument that breaks its constraint. */
  #demands(): Statement[] {
    const errors = this.#root.demands.map((demand) => `$Todo<${literal(demand)}>`)
    if (errors.length === 0) return []
    return [{ text: 'type $Todo<T extends never> = T' }, { text: `export type $Todos = [${errors.join(', ')}]` }]
  }

  #members(names: readonly TypedName[]): string[] {
    return names.flatMap((node) => {
      const { cname, source, children } = node
      const alias = source ? [this.#scope.aliasOf(node, source)] : []
      if (children.length === 0) return alias
      const members = this.#members(children)
      if (!isReserved(cname))
        return [...(source ? [MERGE, ...alias] : []), ...block(`export namespace ${cname}`, members)]
      return source ? alias : [`export { ${this.#scope.namespace(this.#scope.pathOf(node), members)} as ${cname} }`]
    })
  }

  /** Lets the one `App` that managed files import serve in types as well. */
  #augmentation(): Statement[] {
    const { name, names, exportedBy, isPackage, bundledAs } = this.#root
    if (exportedBy === undefined || names.length === 0) return []
    const augment = (specifier: string, members: readonly string[]) =>
      blockStatement(`declare module ${literal(specifier)}`, members)
    // A user's declarations can name an inferred type only as an export of the package itself.
    const inferable = isPackage ? [...this.#qualified(names), ...this.#values.names] : []
    const exposed = inferable.flatMap((local) => [MERGE, `export type { ${local} }`])
    if (bundledAs !== undefined) {
      // The first is found in the source and the second once it is built. Either may be found by neither name.
      const members = [...block(`export namespace ${name}`, this.#typesAlone(names, this.#local)), ...exposed]
      return [exportedBy, bundledAs].map((specifier) => ({ ...augment(specifier, members), comment: MERGE }))
    }
    // The namespace makes the merge legal, and is where an editor looks for completions.
    const directories = names.filter(({ cname, source }) => !source && !isReserved(cname))
    if (isPackage) {
      // Declaration bundlers refuse `export import`.
      const types = directories.map(({ cname }) => `type ${cname} = ${this.#local}['${cname}']`)
      const merged = [MERGE, `export { ${this.#local} as ${name} }`, ...block(`export namespace ${name}`, types)]
      return [augment(exportedBy, [...merged, ...exposed])]
    }
    const types = directories.map(({ cname }) => `type ${cname} = $Root.${name}['${cname}']`)
    const merged = [`export import ${name} = $Root.${name}`, ...block(`export namespace ${name}`, types)]
    return [blockStatement('declare namespace $Root', [`export { ${name} }`]), augment(exportedBy, [MERGE, ...merged])]
  }

  #qualified(names: readonly TypedName[]): string[] {
    return names.flatMap((node) => [
      ...(node.source ? [this.#scope.qualifiedOf(node, node.source)] : []),
      ...this.#qualified(node.children),
    ])
  }

  /** For a declaration bundler. A namespace of plain types merges with the root in any form, but can hold no alias. */
  #typesAlone(names: readonly TypedName[], path: string): string[] {
    return names.flatMap((node) => {
      const { cname, source, children } = node
      if (isReserved(cname)) return []
      const own = source?.typeParameters ? [MERGE, typeAlias(cname, `${path}.${cname}`, source.typeParameters)] : []
      return children.length > 0
        ? [...own, ...block(`export namespace ${cname}`, this.#typesAlone(children, `${path}.${cname}`))]
        : own
    })
  }

  /** Where the compiler knows a global of the same name, that one stays, as it does at run time. */
  #globals(): Statement[] {
    const { names, global } = this.#root
    const name = this.#local
    const shown = names.filter(({ cname }) => global && !isReserved(cname))
    if (shown.length === 0) return []
    const members = shown.flatMap((node) => [
      ...(holdsParent(node) ? [`export const ${node.cname}: ${name}['${node.cname}']`] : []),
      MERGE,
      `export import ${node.cname} = ${name}.${node.cname}`,
    ])
    return [blockStatement('declare global', members)]
  }
}

/** A default may name what only its own file can, so it is inferred from the type with that argument left out. */
function typeAlias(cname: string, local: string, hasDefaults: readonly boolean[]): string {
  const names = hasDefaults.map((_, index) => `T${index}`)
  const applied = (args: readonly string[]) => (args.length > 0 ? `${local}<${args.join(', ')}>` : local)
  const parameters = names.map((name, index) => {
    const [before, after] = [names.slice(0, index), names.slice(index + 1).map((later) => `infer _${later}`)]
    const inferred = `${applied(before)} extends ${applied([...before, 'infer D', ...after])} ? D : never`
    return hasDefaults[index] ? `${name} = ${inferred}` : name
  })
  return `export type ${cname}${names.length > 0 ? `<${parameters.join(', ')}>` : ''} = ${applied(names)}`
}

/** Whether the name, or one below it, has both a file and children. */
function holdsParent({ source, children }: TypedName): boolean {
  return source ? children.length > 0 : children.some(holdsParent)
}
