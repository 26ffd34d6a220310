import { isAbsolute, relative } from 'node:path'
import { reachable } from '../../base/graph.js'
import { toPosix } from '../../base/paths.js'
import { tryResolve } from '../../compile/project/resolve.js'
import { fieldsIn } from '../../generate/source/own-package.js'
import { textOf } from '../../generate/source/syntax.js'
import { packageOf } from '../../node/package-json.js'
import { sourceAt } from '../project/files.js'
import { targetsInPackage } from './package-maps.js'
import { type Source, sourceOf } from './source.js'

/** The handwritten files of a package, parsed, and the imports between them. */
export class PackageSources {
  readonly #sources = new Map<string, Source>()
  /** The files with a syntax error, in which nothing can be found. */
  readonly unparsed: string[] = []

  /** Its package.json. */
  readonly fields: Record<string, unknown>
  readonly #directory: string

  constructor(directory: string, files: Iterable<string>, read: (file: string) => string = textOf) {
    this.#directory = directory
    this.fields = packageOf(directory) ? fieldsIn(directory) : {}
    for (const file of new Set(files)) {
      const source = sourceOf(file, read(file))
      if (source) this.#sources.set(file, source)
      else this.unparsed.push(file)
    }
  }

  get all(): Source[] {
    return [...this.#sources.values()]
  }

  at(file: string | undefined): Source | undefined {
    return file === undefined ? undefined : this.#sources.get(file)
  }

  /** The file that a specifier means, which need not be one of the package's sources. */
  resolve(specifier: string, { file }: Source): string | undefined {
    const found = tryResolve(specifier, file)
    if (this.at(found)) return found
    // A test in JavaScript that imports the package by its name gets the build, if there is one.
    const [built] = targetsInPackage(specifier, this.#directory, this.fields)
    const source = built && sourceAt(toPosix(relative(this.#directory, built)), this.#directory)
    return source ?? (found !== undefined && isAbsolute(found) ? found : undefined)
  }

  /** The file, and all those of the package whose exports it passes on by `export *`. */
  withStars(source: Source): Source[] {
    const starsOf = (each: Source) =>
      each.table.stars.flatMap(({ specifier = '' }) => this.at(this.resolve(specifier, each)) ?? [])
    return source.table.stars.length === 0 ? [source] : [...reachable([source], starsOf)]
  }

  /** The file that spells an export of `source` out: that one, or one behind its `export *`. */
  exporterOf(source: Source, name: string): Source | undefined {
    const candidates = name === 'default' ? [source] : this.withStars(source)
    return candidates.find(({ table }) => table.exports.has(name))
  }

  /** All that the file exports as an ES module, types included. */
  exportsOf(source: Source): string[] {
    const names = this.withStars(source).flatMap(({ table }) => [...table.exports.keys()])
    return [...new Set(names)].filter((name) => name !== 'default' || source.table.exports.has(name))
  }
}
