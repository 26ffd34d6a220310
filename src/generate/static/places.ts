import { dirname, isAbsolute, join, relative, resolve } from 'node:path'
import { onDemand } from '../../base/on-demand.js'
import { isWithin } from '../../base/paths.js'
import { tsconfigOf } from '../../compile/project/tsconfig.js'
import { namedPackageOf, packageOf } from '../../node/package-json.js'
import { fieldsIn } from '../source/own-package.js'
import { relativeTarget } from './module.js'
import { specifierOf } from './statements.js'

/** A `#name` may lead elsewhere in a browser than under Node. Such a specifier is left for the user's tools. */
const PLATFORMS = [
  ['node', 'import'],
  ['browser', 'worker', 'workerd', 'import'],
]

/** The built directory, that of the static copy, and the package around them. */
export class Places {
  readonly directory: string
  readonly out: string
  /** The directory of package.json. */
  readonly home: string
  readonly fields: Record<string, unknown>

  constructor(directory: string, out: string) {
    this.directory = directory
    this.out = out
    const found = namedPackageOf(dirname(directory)) ?? packageOf(dirname(directory))
    this.home = found?.directory ?? dirname(directory)
    this.fields = found ? fieldsIn(found.directory) : {}
  }

  /** The tsconfig that would take declarations in the copy for input. They lead to its output, which tsc then refuses to write. */
  get compilerInput(): string | undefined {
    const sample = join(this.out, 'index.d.ts')
    const config = tsconfigOf(sample)
    return config?.includes(sample) ? config.path : undefined
  }

  /** Where a path of the built directory is in the copy. Any other path stays as it is. */
  inCopy(path: string): string {
    return isWithin(path, this.directory) ? join(this.out, relative(this.directory, path)) : path
  }

  /** The file that a specifier names under Node, unless it is in another package. */
  readonly target = (specifier: string, importer: string): string | undefined =>
    relativeTarget(specifier, importer) ?? this.#mapped(specifier, PLATFORMS[0] as string[])

  /** Whether a `#name` leads to one file on every platform. */
  isFixed(specifier: string): boolean {
    return !specifier.startsWith('#') || new Set(PLATFORMS.map((each) => this.#mapped(specifier, each))).size === 1
  }

  /** The package's own name and its `#names` lead to the built directory, so in the copy they become relative. */
  specifierInCopy(specifier: string, importer: string): string {
    const target = this.target(specifier, importer)
    if (target === undefined || !this.isFixed(specifier)) return specifier
    if (specifier.startsWith('.') && isWithin(target, this.directory)) return specifier
    const slash = specifier.endsWith('/') ? '/' : ''
    return specifierOf(this.inCopy(target), this.inCopy(importer)) + slash
  }

  #mapped(specifier: string, conditions: string[]): string | undefined {
    const { name, exports, imports } = this.fields
    const isOwn = typeof name === 'string' && `${specifier}/`.startsWith(`${name}/`) && exports !== undefined
    if (!isOwn && !specifier.startsWith('#')) return undefined
    const { resolveExports, resolveImports } = onDemand('resolve-pkg-maps')
    try {
      const [path] = isOwn
        ? resolveExports(exports as never, specifier.slice(name.length + 1), conditions)
        : resolveImports(imports as never, specifier, conditions)
      return path?.startsWith('./') || isAbsolute(path ?? '') ? resolve(this.home, path as string) : undefined
    } catch {
      // Node reports the same when the proof imports the file.
      return undefined
    }
  }
}
