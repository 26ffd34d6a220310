// What `typewerk build` copies into a package: the runtime, with no tooling.
export { withManifest } from '../autoload/manifest/built-package.js'
export * from './index.js'
