import type { Statement } from '../committed-file.js'
import { literal } from '../generated-file.js'
import { isReserved, type Source, type TypedName } from './typed-names.js'
import type { TypesScope } from './types-scope.js'

/** The compiler's time for an intersection grows with the square of its parts, so a long one is made in groups. */
const GROUP = 32

/**
 * The types of the namespace objects. A property that is mapped from `typeof import()` is, to an editor, the export
 * itself, so find-references and rename pass between the two. Each type is an intersection of parts with no name in
 * common. An interface would not do for a `Record`, nor for `Object.values`.
 */
export class ValueTypes {
  /** What the types of the namespaces below the root are called. */
  readonly names: string[] = []
  readonly #types: Statement[] = []
  readonly #reexports: Statement[] = []
  readonly #used = new Set<Helper>()
  readonly #scope: TypesScope
  readonly #self: string

  constructor(scope: TypesScope, self: string) {
    this.#scope = scope
    this.#self = self
  }

  get sections(): Statement[][] {
    return [this.#reexports, this.#types, helperStatements(this.#used)]
  }

  /** Declares `type` as the type of an object with these names. `ambient` is the namespace that has them as types. */
  declare(type: string, names: readonly TypedName[], ambient: string | undefined): void {
    const at = this.#types.length
    const mapped: string[] = []
    const aliases: string[] = []
    const parts: string[] = []
    for (const node of names) {
      const source = node.source?.typeOnly ? undefined : node.source
      const own = source && this.#mapped(node, source)
      if (node.children.length > 0) {
        const children = this.#children(node, ambient)
        if (own) mapped.push(`${this.#use('$WithChildren')}<${own}, ${children}>`)
        else parts.push(`{ readonly ${node.cname}: ${source ? `${this.#typeOf(node, source)} & ` : ''}${children} }`)
      } else if (own) mapped.push(own)
      else if (source) aliases.push(this.#scope.aliasOf(node, source))
    }
    if (aliases.length > 0) parts.push(`typeof ${this.#scope.namespace(`$Aliases${type}`, aliases)}`)
    parts.push(...(ambient === undefined ? mapped : this.#linked(mapped, ambient)))
    // After an `&`, a lone part would keep its own long name in the compiler's messages.
    const body = parts.length > 1 ? parts.map((part) => `\n  & ${part}`).join('') : `\n  ${parts[0] ?? '{}'}`
    this.#types.splice(at, 0, { text: `export type ${type} =${body}` })
  }

  #linked(mapped: readonly string[], ambient: string): string[] {
    return Array.from({ length: Math.ceil(mapped.length / GROUP) }, (_, index) => {
      const lines = mapped.slice(index * GROUP, (index + 1) * GROUP).map((part) => `\n    & ${part}`)
      return `${this.#use('$Linked')}<typeof ${ambient},${lines.join('')}\n  >`
    })
  }

  #children(node: TypedName, ambient: string | undefined): string {
    const type = this.#scope.fresh(`${this.#scope.pathOf(node)}${node.source ? '$' : ''}`)
    this.names.push(type)
    const isDeclared = ambient !== undefined && !(node.source && isReserved(node.cname))
    this.declare(type, node.children, isDeclared ? `${ambient}.${node.cname}` : undefined)
    return type
  }

  #typeOf(node: TypedName, source: Source): string {
    return `typeof ${this.#scope.localOf(node, source)}${source.binding === 'nested-default' ? '.default' : ''}`
  }

  #mapped(node: TypedName, { binding, specifier }: Source): string | undefined {
    const key = `'${node.cname}'`
    if (binding === 'named') return `${this.#use('$Named')}<${moduleType(specifier)}, ${key}>`
    if (!this.#scope.isPlain(node)) return undefined
    // An editor looks for uses of a default export only under the word `default`, and for this one under its name.
    this.#reexports.push({ text: `export { default as ${node.cname} } from ${literal(specifier)}` })
    return `${this.#use('$Default')}<${moduleType(specifier)}, ${moduleType(this.#self)}, ${key}>`
  }

  #use(helper: Helper): Helper {
    this.#used.add(helper)
    return helper
  }
}

function moduleType(specifier: string): string {
  return `typeof import(${literal(specifier)})`
}

/** The generic types that a types file declares for itself. Their form decides where an editor leads from a property. */
const HELPERS = {
  /** The export `K` of `M`. It is empty if that is only a type, which the text of a re-export doesn't show. */
  $Named: '<M, K> = { readonly [P in keyof M as P extends K ? P : never]: M[P] }',
  $WithChildren: '<M, C> = { readonly [P in keyof M]: M[P] & C }',
  /** `V`, with each property also standing for its alias in `N`, which is what a type or an `extends` refers to. */
  $Linked: '<N, V> = $Joined<V, { [P in keyof V]: unknown } & $Searched<N, keyof N & keyof V>>',
  /** The default export of `M` as `K`, also standing for that export of the types file `G`. */
  $Default: '<M, G, K> = $Joined<$Rekeyed<M, K>, $Declared<M, K> & $Searched<G, K>>',
  /**
   * The properties of `J`, typed by `V`. Those of `J` are `unknown`, since the types of a property that two parts of an
   * intersection have are resolved at once, which is circular for a file that uses the namespace. Mapped over `keyof J`
   * directly, the result would lose its short name in the compiler's messages.
   */
  $Joined: '<V, J, K extends keyof J = keyof J> = { readonly [P in K]: V[P & keyof V] }',
  /** Find-references follows these properties to `G`. Go-to-definition does not, because it takes the keys for new ones. */
  $Searched: `<G, K extends keyof G> = { [P in K as \`\${P & string}\`]: unknown }`,
  $Rekeyed: "<M, K extends string> = { [P in K]: M[keyof M & 'default'] }",
  /** The reverse. With `K extends never` no key looks new, so go-to-definition leads to the default export. */
  $Declared: "<M, K extends never> = { [P in keyof M as P extends 'default' ? K : never]: unknown }",
}

type Helper = keyof typeof HELPERS

export const HELPER_NAMES = Object.keys(HELPERS) as Helper[]

/** Declares the helpers that are used, and those that they use in turn, which come later in the list. */
function helperStatements(used: ReadonlySet<Helper>): Statement[] {
  const statements: Statement[] = []
  for (const name of HELPER_NAMES) {
    if (!used.has(name) && !statements.some(({ text }) => text.includes(name))) continue
    const text = `export type ${name}${HELPERS[name]}`
    statements.push(name === '$Default' ? { text, comment: '/** @ts-ignore Out of bounds on purpose. */' } : { text })
  }
  return statements
}
