// Yarn's Plug'n'Play doesn't know the `module-sync` condition, by which `require` gets the copy that `import` gives.
const isMisled =
  process.versions.pnp && process.features.require_module && !(Symbol.for('jest-native-promise') in globalThis)
module.exports = isMisled
  ? process.getBuiltinModule('node:module').createRequire(__filename)(
      require('node:path').join(__dirname, '../index.js'),
    )
  : require('./typewerk-runtime.js')
