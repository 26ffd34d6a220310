// What the generated types are made from, and the pieces that their writers share.
import { isIdentifier } from '../../autoload/naming/cpath.js'
import type { Statement } from '../committed-file.js'

/** The names of one namespace. A barrel module passes them on. */
export interface TypedDirectory {
  /** The path of that module. */
  readonly barrel: string
  readonly names: readonly TypedName[]
  /** The files under `asBarrel` that give it names. */
  readonly barrelFiles: readonly string[]
}

export interface TypedName {
  readonly cname: string
  /** The export that gives the name its type. A namespace made for directories has none. */
  readonly source: Source | undefined
  readonly children: TypedDirectory | undefined
}

export interface Source {
  readonly file: string
  /** `replaced` is `module.exports =`. `nested-default` is a CommonJS file's default export, as an ES module sees it. */
  readonly binding: 'named' | 'default' | 'replaced' | 'nested-default' | 'module'
  /** Whether it gives types and no value. */
  readonly typeOnly?: boolean
  /** Whether the compiler would take that type for a value, as it does `export declare class`. */
  readonly isAmbient?: boolean
  /** Whether the file is under `asBarrel`. */
  readonly isBarrel?: boolean
  /** The name that the file gives, where an editor has renamed the uses of its default export. */
  readonly formerName?: string
}

export interface TypedRoot extends TypedDirectory {
  readonly name: string
  /** The path of the file that users import. */
  readonly entry: string
  /** The module that has the root as `export const <name>`. */
  readonly exportedBy: string | undefined
  /** Whether the top-level names are also on `globalThis`. */
  readonly global: boolean
  readonly isPackage: boolean
  /** The package's name, if a bundler writes its declarations. */
  readonly bundledAs: string | undefined
  /** What the compiler is to tell the user, each as an error. */
  readonly demands: readonly string[]
}

/** Something to tell the user. `show` writes a path as the reader should see it. */
export type Remark = (show: (path: string) => string) => string

/** Gives the specifier by which the file that is being written reaches another. */
export type Spell = (file: string) => string

/** Each name at or below `directory`, parents first, with the cnames that lead to it. */
export function namesBelow(
  directory: TypedDirectory | undefined,
  above: readonly string[] = [],
): Array<TypedName & { readonly cnames: readonly string[] }> {
  return (directory?.names ?? []).flatMap((name) => {
    const cnames = [...above, name.cname]
    return [{ ...name, cnames }, ...namesBelow(name.children, cnames)]
  })
}

/** The directory and all below it. */
export function directoriesOf(directory: TypedDirectory): TypedDirectory[] {
  return [directory, ...namesBelow(directory).flatMap(({ children }) => children ?? [])]
}

const RESERVED = new Set(
  `await break case catch class const continue debugger default delete do else enum export extends false finally for
  function if implements import in instanceof interface let new null package private protected public return static
  super switch this throw true try typeof var void while with yield`.split(/\s+/),
)

export function isReserved(name: string): boolean {
  return RESERVED.has(name)
}

/** Identifiers that TypeScript keeps for itself at the top of a module, or that would make an import ambiguous. */
const SPECIAL = new Set(
  `any arguments as bigint boolean eval exports from globalThis never number object require string symbol type
  undefined unknown`.split(/\s+/),
)

/** Whether an import or a namespace at the top of a module can have the name. */
export function canDeclare(name: string): boolean {
  return isIdentifier(name) && !isReserved(name) && !SPECIAL.has(name)
}

/** Adds `wanted` to `taken`, with as many `_` after it as it takes to be new. */
export function freshName(wanted: string, taken: Set<string>): string {
  let name = wanted
  while (taken.has(name)) name += '_'
  taken.add(name)
  return name
}

/** A JSDoc comment, because tsc copies no other kind into the declarations that a library ships. */
export const MERGED = '/** @ts-ignore Merged on purpose. */'

export function block(head: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [`${head} {`, ...lines.map((line) => `  ${line}`), '}'] : [`${head} {}`]
}

export function blockStatement(head: string, lines: readonly string[]): Statement {
  return { text: block(head, lines).join('\n'), isBlock: true, mayWrap: lines.length > 0 }
}
