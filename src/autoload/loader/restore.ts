/** Takes a stub away. It is also disposable, for `using`, where the project's types know `Symbol.dispose`. */
export type Restore = (() => void) &
  (SymbolConstructor extends { readonly dispose: infer Key extends symbol } ? { [K in Key]: () => void } : unknown)
