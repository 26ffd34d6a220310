/** One name that `list` gives. */
export interface ListedName<Value = unknown> {
  /** Its cpath from the listed namespace, such as `Admin.Users`. */
  readonly name: string
  readonly cpath: string
  readonly value: Value
}

/** The values that `list` gives for the namespace `N`, which lies under the root `Root`. */
export type ListedValue<_Root, N, _Deep extends boolean> = N[keyof N]
