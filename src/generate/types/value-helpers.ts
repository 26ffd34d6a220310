// The generic types that a types file declares for itself. Their form decides what an editor takes a property for.
import type { Statement } from '../committed-file.js'

const HELPERS = {
  /** Empty if the export is no value, which the text of a re-export doesn't show. */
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
  /** A search follows these properties to `G`. As the keys seem new, go-to-definition does not. */
  $Searched: `<G, K extends keyof G> = { [P in K as \`\${P & string}\`]: unknown }`,
  $Rekeyed: "<M, K extends string> = { [P in K]: M[keyof M & 'default'] }",
  /** The reverse: as the bound makes it seem that no key is new, go-to-definition leads to the default export. */
  $Declared: "<M, K extends never> = { [P in keyof M as P extends 'default' ? K : never]: unknown }",
}

export type Helper = keyof typeof HELPERS

export const HELPER_NAMES = Object.keys(HELPERS) as Helper[]

/** Those that are used, and those that they use, which come later in the list. */
export function helperStatements(used: ReadonlySet<Helper>): Statement[] {
  const statements: Statement[] = []
  for (const name of HELPER_NAMES) {
    if (!used.has(name) && !statements.some(({ text }) => text.includes(name))) continue
    const text = `export type ${name}${HELPERS[name]}`
    statements.push(name === '$Default' ? { text, comment: '/** @ts-ignore Out of bounds on purpose. */' } : { text })
  }
  return statements
}
