// What only a package that `typewerk build` has made calls.
import { callerFile } from '../../base/call-stack.js'
import type { PathLike } from '../../base/paths.js'
import { registry } from '../loader/core.js'
import { builtCopies, eagerLoadEach } from '../loader/eager-load.js'
import type { LoaderOptions } from '../loader/options.js'
import { Loader } from '../loader.js'
import { type ManifestV1, type OpenManifest, openManifest } from './format.js'

builtCopies().add(() => eagerLoadEach(registry))

/** Gives a `Loader` whose instances have the manifest. `prepare` runs before a file of it is loaded in a bundle. */
export function withManifest(given: ManifestV1, prepare?: (key: string) => void) {
  const manifest = { ...given, prepare }
  function forPackage(entry: PathLike | undefined = callerFile(forPackage), options?: LoaderOptions) {
    return Loader.forPackage(entry, { ...options, manifest })
  }
  return {
    Loader: new Proxy(Loader, {
      construct: (_, [options], subclass) => Reflect.construct(Loader, [{ ...options, manifest }], subclass),
      get: (_, key) => (key === 'forPackage' ? forPackage : Reflect.get(Loader, key)),
    }),
    pathOf: (path: string) => (openManifest(manifest) as OpenManifest).pathOf(path),
  }
}
