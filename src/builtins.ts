// An `import` of a built-in module reads every lazy getter on it. For `node:fs` that loads streams and promises,
// which costs more than a small application's whole setup.
if (!process.getBuiltinModule || process.features.require_module === false) {
  throw new Error(`Typewerk needs Node 20.19+ or 22.12+ with require(esm) enabled, but this is ${process.version}`)
}

export const fs = process.getBuiltinModule('node:fs')
export const util = process.getBuiltinModule('node:util')
export const vm = process.getBuiltinModule('node:vm')
