/** A namespace without generated types: any name may be read. */
// biome-ignore lint/suspicious/noExplicitAny: untyped names must be usable in `extends`, `new` and calls
export type Namespace = Record<string, any>
