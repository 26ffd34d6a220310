// An `import` of a built-in module reads every lazy getter on it. For `node:fs` that loads streams and promises,
// which costs more than a small application's whole setup.
if (!process.getBuiltinModule || !(process.features.require_module || isInJest())) {
  throw new Error(
    `Typewerk needs Node 20.19+ or 22.13+ with require(esm) enabled, but this is ${process.version}\n` +
      '  Upgrade Node, and start it without --no-experimental-require-module',
  )
}

/** Jest marks its sandbox, which has a module system of its own. */
export function isInJest(): boolean {
  return Symbol.for('jest-native-promise') in globalThis
}

export const fs = process.getBuiltinModule('node:fs')
export const util = process.getBuiltinModule('node:util')
export const vm = process.getBuiltinModule('node:vm')

/** The flags that Node was started with, on the command line and in NODE_OPTIONS. */
export function flagsOfNode(): string[] {
  return [...process.execArgv, ...(process.env.NODE_OPTIONS ?? '').split(' ')]
}
