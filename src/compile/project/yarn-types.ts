import { dirname, isAbsolute, join } from 'node:path'
import { packageNameIn } from '../../base/package-name.js'
import { yarnPackage } from '../../node/plug-n-play.js'

/**
 * oxc-resolver looks for types only in node_modules, and Yarn's Plug'n'Play has none. This gives the requests to try
 * instead. The first is made from inside the package, where its own name leads to it through its `exports`. The second
 * is by path, for a workspace without `exports` or a package that is installed under an alias.
 */
export function yarnTypeRequests(specifier: string, importer: string): Array<[importer: string, request: string]> {
  if (/^[.#]/.test(specifier) || isAbsolute(specifier)) return []
  const name = packageNameIn(specifier)
  // `@types` comes first, because in a package without types the resolver would give its JavaScript.
  return [`@types/${name.replace('@', '').replace('/', '__')}`, name].flatMap((holder) => {
    const directory = yarnPackage(holder, dirname(importer))
    if (directory === undefined) return []
    const inside = join(directory, 'index.d.ts')
    return [specifier, join(directory, specifier.slice(name.length))].map((request): [string, string] => [
      inside,
      request,
    ])
  })
}
