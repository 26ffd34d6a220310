// For a loader that is given a manifest.
export { bind, packageInBundle } from '../../autoload/manifest/bind.js'
export { factsIn } from '../../autoload/manifest/facts.js'
export { standaloneSource } from '../../autoload/sources/standalone-source.js'
