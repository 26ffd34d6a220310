// The loader's methods take the root's type from `this`. Written with the class's own parameter, these types would
// make it invariant, and a `Loader<App>` could no longer be passed as a `Loader<unknown>`.

/** A namespace without generated types: any name may be read. */
// biome-ignore lint/suspicious/noExplicitAny: untyped names must be usable in `extends`, `new` and calls
export type Namespace = Record<string, any>

/** A loader, as far as these types need it. */
export interface WithRoot<T> {
  readonly root: T
}

declare const missing: unique symbol
type Missing = typeof missing

type Dotted<Cpath extends string> = Cpath extends `::${infer Rest}`
  ? Dotted<Rest>
  : Cpath extends `${infer Head}::${infer Rest}`
    ? Dotted<`${Head}.${Rest}`>
    : Cpath

/** The result is wrapped in a tuple, so that `any` or a union can be told from `Missing`. */
type Walk<T, Cpath extends string> = 0 extends 1 & T
  ? [T]
  : Cpath extends `${infer Head}.${infer Rest}`
    ? Head extends keyof T
      ? Walk<T[Head], Rest>
      : Missing
    : Cpath extends keyof T
      ? [T[Cpath]]
      : Missing

/** Whether the cpath is not known until run time, as with `string` or `Jobs.${string}`. */
type IsOpen<Cpath extends string> = Record<never, never> extends Record<Cpath, 0> ? true : false

type Find<T, Cpath extends string> = unknown extends T
  ? [T]
  : string extends keyof T
    ? [T[string & keyof T]]
    : IsOpen<Cpath> extends true
      ? [unknown]
      : Walk<T, Dotted<Cpath>>

/** The value at a literal cpath under the root `T`. For any other string it is `unknown`. */
export type ValueAt<T, Cpath extends string> = Cpath extends unknown
  ? Find<T, Cpath> extends [infer Value]
    ? Value
    : unknown
  : never

/** The cpath itself, unless it is a literal that names nothing. */
export type KnownCpath<T, Cpath extends string> = Cpath extends unknown
  ? Find<T, Cpath> extends Missing
    ? `no managed name is called ${Cpath}`
    : Cpath
  : never

/** What `stub` accepts in place of a value: a class or an object may leave out any of its members. */
export type Fake<Value> = Value extends abstract new (
  ...args: infer Args
) => infer Instance
  ? (abstract new (...args: Args) => Partial<Instance>) | Partial<Omit<Value, 'prototype'>>
  : Value extends (...args: never[]) => unknown
    ? Value
    : Value extends object
      ? Partial<Value>
      : Widened<Value>

/** `export const Limit = 10` has the type `10`, which would admit no other number. */
type Widened<Value> = Value extends string
  ? string
  : Value extends number
    ? number
    : Value extends boolean
      ? boolean
      : Value
