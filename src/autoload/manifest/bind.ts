import { dirname } from 'node:path'
import { coreOf } from '../loader/core-of.js'
import { type Create, loaderOf, loadersByEntry, type PackageLoader } from '../loader/for-package.js'
import type { LoaderOptions } from '../loader/options.js'
import { type ManifestBinding, missingRoot } from './binding.js'
import { openManifest } from './format.js'
import { bindInBundle } from './in-bundle.js'
import { bindOnDisk } from './on-disk.js'

export function bind(given: unknown, loaderName: string, isReloading: () => boolean): ManifestBinding | undefined {
  const manifest = openManifest(given)
  return manifest && (manifest.bundled ? bindInBundle(manifest, loaderName) : bindOnDisk(manifest, isReloading))
}

/** What `forPackage` gives in a bundle. There is none outside one. */
export function packageInBundle(
  entry: string | undefined,
  options: LoaderOptions,
  create: Create,
): PackageLoader | undefined {
  const manifest = openManifest(options.manifest)
  if (!manifest?.bundled) return undefined
  const roots = manifest.roots.filter((root) => root.package !== undefined)
  const named = roots.filter(({ loader }) => loader === options.name)
  const candidates = named.length > 0 ? named : roots
  const root = candidates.find((candidate) => !loaderOf(candidate)) ?? candidates[0]
  if (!root) throw missingRoot('of the package', manifest)
  const known = loaderOf(root)
  if (known) return known
  const loader = create({ name: root.loader, tag: root.package, ...options })
  coreOf(loader).binding?.mount?.(root, dirname(entry ?? manifest.file))
  loadersByEntry.set(root, loader.pushDir(manifest.pathOf(root.path)))
  return loader
}
