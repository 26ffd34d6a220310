import { dirname, join, sep } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { TypewerkError } from '../../base/errors.js'
import { typeScriptTwins } from '../../base/extensions.js'
import { isWithin } from '../../base/paths.js'
import { binsOf, namedPackageOf } from '../../node/package-json.js'
import { missingRoot } from '../manifest/binding.js'
import { type ManifestRoot, type OpenManifest, openManifest } from '../manifest/format.js'
import { isIdentifier } from '../naming/cpath.js'
import { Inflector } from '../naming/inflector.js'
import { registry } from './core.js'
import { coreOf } from './core-of.js'
import type { LoaderOptions } from './options.js'

interface PackageLoader {
  ignore(pattern: string): this
  pushDir(dir: string): this
  doNotEagerLoad(patterns: readonly string[]): this
}

type Create = (options: LoaderOptions) => PackageLoader

/** In a bundle all entries are one file, and the manifest's root tells them apart. */
const loadersByEntry = new Map<string | ManifestRoot, PackageLoader>()

export function loaderForPackage(entry: string | undefined, options: LoaderOptions, create: Create): PackageLoader {
  const manifest = openManifest(options.manifest)
  if (manifest?.bundled) return loaderInBundle(manifest, entry, options, create)
  if (entry === undefined) {
    throw new TypewerkError(
      'TYPEWERK_INVALID_PATH',
      "forPackage() can't tell which file called it\n  Pass the entry: Loader.forPackage(import.meta.url)",
    )
  }
  const file = disk.realPath(entry)
  const known = loaderOf(file)
  if (known) return known
  const loader = create({ ...namesForPackage(file), ...options })
    .ignore(file)
    .doNotEagerLoad(commandsBeside(file))
    .pushDir(dirname(file))
  coreOf(loader).packageEntry = file
  loadersByEntry.set(file, loader)
  return loader
}

/** A bundle has no entry file to go by, so each call takes the next root of the manifest that `forPackage` had pushed. */
function loaderInBundle(manifest: OpenManifest, entry: string | undefined, options: LoaderOptions, create: Create) {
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

/**
 * The package's `bin` files, which an eager load must not run. package.json names the built file, such as
 * dist/bin/cli.js, so its source is looked for under each ending of that path: bin/cli.ts, and then cli.ts.
 */
function commandsBeside(entry: string): string[] {
  const root = dirname(entry)
  return binsOf(root).flatMap((bin) => {
    if (isWithin(bin, root)) return [bin]
    const endings = bin.split(sep).map((_, index, segments) => join(root, ...segments.slice(index)))
    return endings.flatMap(typeScriptTwins).find(disk.kindOf) ?? []
  })
}

function loaderOf(entry: string | ManifestRoot): PackageLoader | undefined {
  const known = loadersByEntry.get(entry)
  return known && registry.has(coreOf(known)) ? known : undefined
}

/** The root's name and the tag for a package's entry: `@acme/shop-kit` gives `ShopKit`. */
function namesForPackage(entry: string): { name?: string; tag?: string } {
  const found = namedPackageOf(dirname(entry))
  if (found?.name === undefined) return {}
  const name = new Inflector().camelize(found.name.replace(/^@.*\//, ''))
  return { name: isIdentifier(name) ? name : `_${name}`, tag: found.name }
}
