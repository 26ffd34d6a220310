import { registry } from '../../autoload/loader/core.js'
import { builtCopies, eagerLoadEach } from '../../autoload/loader/eager-load.js'
import type { LoaderOptions } from '../../autoload/loader/options.js'
import { Loader } from '../../autoload/loader.js'
import { type ManifestV1, type OpenManifest, openManifest } from '../../autoload/manifest/format.js'
import { knownGlobs } from '../../autoload/tree/glob.js'
import { callerFile } from '../../base/call-stack.js'
import type { PathLike } from '../../base/paths.js'

builtCopies().add(() => eagerLoadEach(registry))

/** Gives a `Loader` whose instances have the manifest. `prepare` runs before a file of it is loaded in a bundle. */
export function withManifest(
  given: ManifestV1,
  globs: ReadonlyArray<readonly [glob: string, source: string, flags: string]>,
  prepare?: (key: string) => void,
) {
  for (const [glob, source, flags] of globs) knownGlobs.set(glob, new RegExp(source, flags))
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
