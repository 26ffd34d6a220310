import { basename, dirname, resolve } from 'node:path'
import { sourceDisk } from '../base/disk/file-system.js'
import { wasAbsent } from '../base/disk/held.js'
import { readText } from '../base/disk/read-text.js'
import { sourceEvents } from '../base/disk/source-events.js'
import { untilReload } from '../base/disk/until-reload.js'
import { languagePath } from '../base/extensions.js'
import { ancestorsOf, childPath } from '../base/paths.js'
import { parseJson } from '../base/text/json.js'
import type { Format } from './loaded-module.js'

export interface PackageJson {
  readonly directory: string
  readonly name: string | undefined
  readonly type: Format | undefined
  readonly main: string | undefined
  readonly imports: unknown
  readonly bin: unknown
}

/** The package.json that governs a directory. */
export const packageOf: (directory: string) => PackageJson | undefined = untilReload((directory) => {
  if (basename(directory) === 'node_modules') return undefined
  const file = childPath(directory, 'package.json')
  if (wasAbsent(directory, 'package.json') || sourceDisk.kindOf(file) !== 'file') {
    sourceEvents.lookedAt.tell(file, false)
    return dirname(directory) === directory ? undefined : packageOf(dirname(directory))
  }
  const { name, type, main, imports, bin } = (parseJson(file, readText(file)) ?? {}) as Record<string, unknown>
  return {
    directory,
    name: typeof name === 'string' ? name : undefined,
    type: type === 'module' || type === 'commonjs' ? type : undefined,
    main: typeof main === 'string' ? main : undefined,
    imports,
    bin,
  }
})

/** The nearest package.json with a name. One in a build directory may only set the type, and is passed over. */
export function namedPackageOf(directory: string): PackageJson | undefined {
  for (const ancestor of ancestorsOf(directory)) {
    const found = packageOf(ancestor)
    if (!found || found.name !== undefined) return found
  }
  return undefined
}

/** The paths of the commands of the package that a directory is in. */
export function binsOf(directory: string): string[] {
  const { bin, directory: home = directory } = namedPackageOf(directory) ?? {}
  return (typeof bin === 'string' ? [bin] : Object.values(bin ?? {})).map((path) => resolve(home, String(path)))
}

/** The format that the extension or the package fixes. Without one, the file's syntax decides. */
export function declaredFormat(file: string): Format | undefined {
  if (/\.m[jt]s$/.test(languagePath(file))) return 'module'
  if (/\.(?:c[jt]s|json|node)$/.test(languagePath(file))) return 'commonjs'
  return packageOf(dirname(file))?.type
}
