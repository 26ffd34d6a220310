/** One name that `list` gives. */
export interface ListedName<Value = unknown> {
  /** Its cpath from the listed namespace, such as `Admin.Users`. */
  readonly name: string
  readonly cpath: string
  readonly value: Value
}

/** The values that `list` gives for the namespace `N`. */
export type ListedValue<N, Deep extends boolean> = 0 extends 1 & N
  ? N
  : N extends unknown
    ? ValuesAt<N, [NamesIn<N>] extends [never] ? UnmarkedNames<N> : NamesIn<N>, Deep>
    : never

/** Name by name, since one `any` or `unknown` among the values would hide the others from `ValuesOf`. */
type ValuesAt<N, Names, Deep extends boolean> = Names extends keyof N ? ValuesOf<N[Names], Deep> : never

/** The value unless it is a plain directory, and with `Deep` those below it. */
type ValuesOf<Value, Deep extends boolean> = 0 extends 1 & Value
  ? Value
  :
      | (IsDirectory<Value> extends true ? never : Value)
      | (true extends Deep ? ValuesAt<Value, NamesIn<Value>, true> : never)

type IsDirectory<N> = [ChildrenOf<N>] extends [never] ? ('directory' extends MarksOf<N> ? true : false) : false

/** The names in a directory, or the children of a file. A static member is none of them. */
type NamesIn<N> = IsDirectory<N> extends true ? keyof N : ChildrenOf<N>

type ChildrenOf<N> = Extract<MarksOf<N>, { children: unknown }>['children']

/** Without generated types, or with those of an earlier release, any key may be a name. */
type UnmarkedNames<N> = Exclude<keyof N, 'prototype'>

/**
 * The generated types intersect a directory with `Record<never, 'directory'>`, and a file that has children also with
 * `Record<never, { children: ... }>`. These add no key. A plain object that a file exports has no such mark.
 */
type MarksOf<N> = N extends infer _ & Record<never, infer Mark>
  ? Extract<Mark, 'directory' | { children: PropertyKey }>
  : never
