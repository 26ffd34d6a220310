// What the types file is made from, and the pieces that its parts share.
import type { Statement } from '../committed-file.js'

/** One name, as the types file needs it. */
export interface TypedName {
  readonly cname: string
  /** The export that gives the name its type. A namespace made for directories has none. */
  readonly source: Source | undefined
  readonly children: readonly TypedName[]
}

export interface Source {
  readonly specifier: string
  /** `replaced` is `module.exports =`. `nested-default` is a CommonJS file's default export, as an ES module sees it. */
  readonly binding: 'named' | 'default' | 'replaced' | 'nested-default' | 'module'
  /** Whether it gives types and no value. */
  readonly typeOnly?: boolean
  /** Whether each type parameter has a default. It is known only with `bundledAs`, and only of an export that is a type. */
  readonly typeParameters?: readonly boolean[] | undefined
}

export interface TypedRoot {
  readonly name: string
  readonly names: readonly TypedName[]
  /** The specifier of the types file itself. */
  readonly self: string
  /** The specifier of the module that has the root as `export const <name>`. */
  readonly exportedBy: string | undefined
  /** Whether the top-level names are also on `globalThis`. */
  readonly global: boolean
  readonly isPackage: boolean
  /** The package's name, if a bundler writes its declarations. */
  readonly bundledAs: string | undefined
  /** What the compiler is to tell the user, each as an error. */
  readonly demands: readonly string[]
}

const RESERVED = new Set(
  `await break case catch class const continue debugger default delete do else enum export extends false finally for
  function if implements import in instanceof interface let new null package private protected public return static
  super switch this throw true try typeof var void while with yield`.split(/\s+/),
)

export function isReserved(name: string): boolean {
  return RESERVED.has(name)
}

export function block(head: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [`${head} {`, ...lines.map((line) => `  ${line}`), '}'] : [`${head} {}`]
}

export function blockStatement(head: string, lines: readonly string[]): Statement {
  return { text: block(head, lines).join('\n'), isBlock: true }
}
