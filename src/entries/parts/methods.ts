// The work of the loader's methods that a boot doesn't call.

export { eagerLoadDir, eagerLoadNamespace } from '../../autoload/loader/eager-load-part.js'
export { readImported } from '../../autoload/loader/imported.js'
export { allExpectedCpaths, cpathExpectedAt, dirs } from '../../autoload/loader/introspection.js'
export { existing, loadFile } from '../../autoload/loader/load-file.js'
export { constantize, isLoaded, safeConstantize } from '../../autoload/loader/lookup.js'
export { EVERYTHING, preload } from '../../autoload/loader/preload.js'
export { stub } from '../../autoload/loader/stub.js'
export { missingExport } from '../../autoload/namespace/missing-export.js'
export { recordDependency } from '../../autoload/unloading/record-dependency.js'
export { reload, unload } from '../../autoload/unloading/reload.js'
export { importsInNode } from '../../node/node-imports.js'
