// What `typewerk build` puts in a package that uses only the loader.

import { split } from 'change-case'
import { eagerLoadDir, eagerLoadNamespace } from '../../autoload/loader/eager-load-part.js'
import { readImported } from '../../autoload/loader/imported.js'
import { allExpectedCpaths, cpathExpectedAt, dirs } from '../../autoload/loader/introspection.js'
import { existing, loadFile } from '../../autoload/loader/load-file.js'
import { constantize, isLoaded, safeConstantize } from '../../autoload/loader/lookup.js'
import { EVERYTHING, preload } from '../../autoload/loader/preload.js'
import { stub } from '../../autoload/loader/stub.js'
import { lacking } from '../../autoload/namespace/lacking.js'
import { parts } from '../../autoload/part.js'
import { unload } from '../../autoload/unloading/reload.js'
import { ReloadingDisabledError } from '../../base/errors.js'
import { loaded } from '../../base/on-demand.js'
import { bind, factsIn, packageInBundle, standaloneSource } from '../parts/manifests.js'
import type * as methods from '../parts/methods.js'

const lookups = { allExpectedCpaths, cpathExpectedAt, dirs, existing, constantize, isLoaded, safeConstantize }
const loads = { preload, loadFile, eagerLoadDir, eagerLoadNamespace, readImported }
/** The build has made sure of every export, and has listed the imports. */
const settled: Pick<typeof methods, 'missingExport' | 'importsInNode'> = {
  missingExport: (_tree, file, name) => lacking(file, name),
  importsInNode: () => undefined,
}
const withoutReloading = {
  recordDependency() {},
  reload() {
    throw new ReloadingDisabledError()
  },
}
loaded['change-case'] = { split }
parts.manifests = { bind, factsIn, packageInBundle, standaloneSource }
parts.methods = { ...lookups, ...loads, ...settled, ...withoutReloading, EVERYTHING, unload, stub }

export { Loader } from '../../autoload/loader.js'
export { Inflector, NullInflector } from '../../autoload/naming/inflector.js'
export {
  AsyncModuleError,
  AutoloadDisabledError,
  CircularLoadError,
  ConflictError,
  LimitError,
  NameError,
  ReloadingDisabledError,
  SetupRequiredError,
  TypewerkError,
} from '../../base/errors.js'
export { withManifest } from './with-manifest.js'
