import { generatedHeader, literal } from './generated-file.js'

/** One name, as the types file needs it. */
export interface TypedName {
  readonly cname: string
  /** A namespace made for directories has none. */
  readonly source: Source | undefined
  readonly children: readonly TypedName[]
}

export interface Source {
  readonly specifier: string
  /** `nested-default` is the default export of a CommonJS file, as an ES module sees it. */
  readonly binding: 'named' | 'default' | 'nested-default' | 'module'
}

export interface TypedRoot {
  readonly name: string
  readonly names: readonly TypedName[]
  /** The specifier of the module that has the root as `export const <name>`. */
  readonly exportedBy: string | undefined
  /** Whether the top-level names are also on `globalThis`. */
  readonly global: boolean
}

const RESERVED = new Set(
  `await break case catch class const continue debugger default delete do else enum export extends false finally for
  function if implements import in instanceof interface let new null package private protected public return static
  super switch this throw true try typeof var void while with yield`.split(/\s+/),
)

export function isReserved(name: string): boolean {
  return RESERVED.has(name)
}

/** A JSDoc comment, because tsc copies no other kind into the declarations that a library ships. */
const MERGE = '/** @ts-ignore Merged on purpose. */'

/**
 * Each name is an alias of the real export, in an ambient namespace. Only an alias is at once the value and the type,
 * keeps type parameters, and is followed by go-to-definition. Aliases resolve one at a time, so a managed file can
 * use the namespace that it is part of.
 */
export function typesText(root: TypedRoot): string {
  return new TypesText(root).toString()
}

class TypesText {
  readonly #root: TypedRoot
  readonly #imports: string[] = []
  readonly #helpers: string[] = []
  readonly #locals = new Map<TypedName, string>()
  readonly #taken: Set<string>

  constructor(root: TypedRoot) {
    this.#root = root
    this.#taken = new Set([root.name, '$Root', '$WithChildren'])
  }

  toString(): string {
    const { name, names } = this.#root
    const namespace = block(`export declare namespace ${name}`, this.#members(names, ''))
    const value = names.length > 0 ? this.#valueOf(names, '', name) : 'Record<never, never>'
    const sections = [
      [generatedHeader('types'), '// Import it with `import type` only: it names every managed file.'],
      this.#imports,
      [`export type ${name} = ${value}`],
      namespace,
      this.#helpers,
      names.some(holdsParent) ? ['export type $WithChildren<M, C> = { readonly [K in keyof M]: M[K] & C }'] : [],
      this.#augmentation(),
      this.#globals(),
    ]
    return `${sections.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n')}\n`
  }

  /** `path` is the cpath so far, with `$` before each cname. */
  #members(names: readonly TypedName[], path: string): string[] {
    return names.flatMap((node) => {
      const { cname, source, children } = node
      const below = `${path}$${cname}`
      const alias = source ? [this.#alias(node, source, below)] : []
      if (children.length === 0) return alias
      const members = this.#members(children, below)
      if (!isReserved(cname))
        return [...(source ? [MERGE, ...alias] : []), ...block(`export namespace ${cname}`, members)]
      return source ? alias : [`export { ${this.#helper(below, members)} as ${cname} }`]
    })
  }

  #alias(node: TypedName, { specifier, binding }: Source, path: string): string {
    let local = this.#locals.get(node)
    if (local === undefined) {
      local = this.#fresh(path)
      this.#locals.set(node, local)
      const clause =
        binding === 'named' ? `{ ${node.cname} as ${local} }` : binding === 'module' ? `* as ${local}` : local
      this.#imports.push(`import ${clause} from ${literal(specifier)}`)
    }
    if (binding !== 'nested-default') return `export { ${local} as ${node.cname} }`
    // No alias can be written for a member called `default`.
    const type = `export type ${node.cname} = typeof ${local}.default extends { prototype: infer I } ? I : never`
    return node.children.length > 0 ? type : `${type}; export const ${node.cname}: typeof ${local}.default`
  }

  /**
   * The type of a namespace object. That is its ambient namespace, until a file with children comes into it: no
   * declaration can add values to an alias, so there the type is put together from parts with no name in common.
   */
  #valueOf(names: readonly TypedName[], path: string, ambient: string | undefined): string {
    if (ambient !== undefined && !names.some(holdsParent)) return `typeof ${ambient}`
    const leaves = names.flatMap((node) =>
      node.source && node.children.length === 0 ? this.#alias(node, node.source, `${path}$${node.cname}`) : [],
    )
    const parts = leaves.length > 0 ? [`typeof ${this.#helper(`${path}$`, leaves)}`] : []
    for (const node of names) {
      const { cname, source, children } = node
      if (children.length === 0) continue
      const inner = source || ambient === undefined ? undefined : `${ambient}.${cname}`
      const below = this.#valueOf(children, `${path}$${cname}`, inner).replaceAll('\n', '\n  ')
      const own = `typeof ${this.#locals.get(node)}${source?.binding === 'nested-default' ? '.default' : ''}`
      parts.push(
        source?.binding === 'named'
          ? `$WithChildren<Pick<typeof import(${literal(source.specifier)}), '${cname}'>, ${below}>`
          : `{ readonly ${cname}: ${source ? `${own} & ` : ''}${below} }`,
      )
    }
    return parts.join('\n  & ')
  }

  /** It is exported so that a user's declarations can name what they infer from it. */
  #helper(wanted: string, members: readonly string[]): string {
    const name = this.#fresh(wanted)
    for (const line of block(`export declare namespace ${name}`, members)) this.#helpers.push(line)
    return name
  }

  /** Lets the one `App` that managed files import serve in types as well. */
  #augmentation(): string[] {
    const { name, names, exportedBy } = this.#root
    if (exportedBy === undefined || names.length === 0) return []
    // The namespace makes the merge legal, and is where an editor looks for completions.
    const directories = names.filter(({ cname, source }) => !source && !isReserved(cname))
    const types = directories.map(({ cname }) => `type ${cname} = $Root.${name}['${cname}']`)
    return [
      `declare namespace $Root { export { ${name} } }`,
      ...block(`declare module ${literal(exportedBy)}`, [
        MERGE,
        `export import ${name} = $Root.${name}`,
        ...block(`export namespace ${name}`, types),
      ]),
    ]
  }

  /** Where the compiler knows a global of the same name, that one stays, as it does at run time. */
  #globals(): string[] {
    const { name, names, global } = this.#root
    const shown = names.filter(({ cname }) => global && !isReserved(cname))
    if (shown.length === 0) return []
    const members = shown.flatMap((node) => [
      ...(holdsParent(node) ? [`export const ${node.cname}: ${name}['${node.cname}']`] : []),
      MERGE,
      `export import ${node.cname} = ${name}.${node.cname}`,
    ])
    return block('declare global', members)
  }

  #fresh(wanted: string): string {
    let name = wanted
    while (this.#taken.has(name)) name += '_'
    this.#taken.add(name)
    return name
  }
}

/** Whether the name, or one below it, has both a file and children. */
function holdsParent({ source, children }: TypedName): boolean {
  return source ? children.length > 0 : children.some(holdsParent)
}

function block(head: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [`${head} {`, ...lines.map((line) => `  ${line}`), '}'] : [`${head} {}`]
}
