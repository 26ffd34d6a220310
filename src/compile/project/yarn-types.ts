import { dirname, isAbsolute, join } from 'node:path'
import { packageNameIn } from '../../base/package-name.js'
import { yarnPackage } from '../../node/plug-n-play.js'

/**
 * For a resolver of types that knows only node_modules, what to ask instead under Plug'n'Play. From inside a package
 * its name leads to it, with its `exports`. A workspace that has none, or a package under an alias, needs its path.
 */
export function yarnTypeRequests(specifier: string, importer: string): Array<[importer: string, request: string]> {
  if (/^[.#]/.test(specifier) || isAbsolute(specifier)) return []
  const name = packageNameIn(specifier)
  // In a package with no types the resolver would settle for the JavaScript, so that comes last.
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
