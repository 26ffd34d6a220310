import type { FileSystem } from '../../base/disk/file-system.js'
import { TypewerkError } from '../../base/errors.js'
import type { LoaderLayout } from '../loader/roles.js'
import type { ModuleSource } from '../sources/module-source.js'
import type { ManifestRoot, OpenManifest } from './format.js'

/** How one loader uses a manifest. */
export interface ManifestBinding {
  readonly manifest: OpenManifest
  readonly fileSystem: FileSystem
  /** The source of modules, given the one that the loader would have without a manifest. */
  modules(usual: ModuleSource): ModuleSource
  /** The path under which the tree knows a directory that was given to `pushDir`. */
  rootFor(pushed: string): string
  /** Says where the user's code believes a root to be. */
  mount?(root: ManifestRoot, at: string): void
  /** Runs before each scan of the roots. */
  prepare(core: LoaderLayout): void
}

export function missingRoot(path: string, { roots }: OpenManifest): TypewerkError {
  return new TypewerkError(
    'TYPEWERK_STALE_MANIFEST',
    `the root ${path} is not in the manifest, which has ${roots.map((root) => root.path).join(', ') || 'none'}\n` +
      '  Run `typewerk manifest` again, or bundle again, with the environment that production has',
  )
}
