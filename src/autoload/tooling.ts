// Typewerk is two bundles. The runtime has all that compiled code can call. The tooling has the compiler, the runner
// and the watchers. This file is the only way from the first to the second.

/** Only this type looks down the list of folders. At run time, the entry point says where the tooling is. */
export type Tooling = typeof import('../entries/tooling.js').tooling

let load: (() => Tooling) | undefined
let loaded: Tooling | undefined
let isInUse = false

/** An entry point calls this once. The one for Node reads a second file, and the one for bundlers has it already. */
export function supplyTooling(supplier: () => Tooling): void {
  load = supplier
}

/** False in a package that `typewerk build` has made, which holds the runtime alone. */
export function hasTooling(): boolean {
  return load !== undefined
}

/** Once it is in use, the runner may have an instance of any file, so Node can no longer be asked first. */
export function isToolingInUse(): boolean {
  return isInUse
}

/** Loads the tooling at the first call. Code that a built package can reach asks `hasTooling` first. */
export function tooling(): Tooling {
  isInUse = true
  return toolingForTests()
}

/** For the part that helps tests and evaluates no file. Compiled code goes on loading as it does in production. */
export function toolingForTests(): Tooling {
  loaded ??= (load as () => Tooling)()
  return loaded
}
