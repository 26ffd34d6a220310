import { dirname } from 'node:path'
import { TypewerkError } from '../errors.js'
import { packageOf } from '../modules/project/package-json.js'
import { isIdentifier } from '../naming/cpath.js'
import { Inflector } from '../naming/inflector.js'
import { disk } from '../tree/file-system.js'
import type { Loader } from './loader.js'
import type { LoaderOptions } from './options.js'
import { coreOf, registry } from './registry.js'

const loadersByEntry = new Map<string, Loader<unknown>>()

export function loaderForPackage(
  entry: string | undefined,
  options: LoaderOptions,
  create: (options: LoaderOptions) => Loader<unknown>,
): Loader<unknown> {
  if (entry === undefined) {
    throw new TypewerkError(
      'TYPEWERK_INVALID_PATH',
      "forPackage() can't tell which file called it\n  Pass the entry: Loader.forPackage(import.meta.url)",
    )
  }
  const file = disk.realPath(entry)
  const known = loadersByEntry.get(file)
  if (known && registry.has(coreOf(known))) return known
  const loader = create({ ...namesForPackage(file), ...options })
    .ignore(file)
    .pushDir(dirname(file))
  loadersByEntry.set(file, loader)
  return loader
}

/** The root's name and the tag for a package's entry: `@acme/shop-kit` gives `ShopKit`. */
function namesForPackage(entry: string): { name?: string; tag?: string } {
  let found = packageOf(dirname(entry))
  // A build directory may have a package.json that only sets the type.
  while (found && found.name === undefined && dirname(found.directory) !== found.directory) {
    found = packageOf(dirname(found.directory))
  }
  if (found?.name === undefined) return {}
  const name = new Inflector().camelize(found.name.replace(/^@.*\//, ''))
  return { name: isIdentifier(name) ? name : `_${name}`, tag: found.name }
}
