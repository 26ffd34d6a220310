import { reachable } from '../../base/graph.js'
import { type Link, type Module, relativeTarget, WHOLE } from './module.js'

/** Where a value is declared: under a top-level name of a module, or as the `WHOLE` of it. */
export interface Binding {
  readonly module: Module
  readonly name: string
}

/** The modules of one package, and how their imports lead to each other. */
export class ModuleGraph {
  readonly modules: ReadonlyMap<string, Module>
  readonly #resolve: typeof relativeTarget

  constructor(modules: Iterable<Module>, resolve = relativeTarget) {
    this.modules = new Map([...modules].map((module) => [module.path, module]))
    this.#resolve = resolve
  }

  /** There is none for a specifier that leads out of the package. */
  target(importer: Module, specifier: string): Module | undefined {
    return this.modules.get(this.#resolve(specifier, importer.path) ?? '')
  }

  importsOf(module: Module): Module[] {
    return module.specifiers.flatMap((specifier) => this.target(module, specifier) ?? [])
  }

  /** Follows a top-level name of the module through imports and re-exports to its declaration. */
  bindingOf(module: Module, local: string, seen = new Set<string>()): Binding | undefined {
    const link = module.imports.get(local)
    return link ? this.#follow(module, link, seen) : { module, name: local }
  }

  /** The same for an export. There is none if the module lacks it, or passes it on from another package. */
  exportOf(module: Module, name: string, seen = new Set<string>()): Binding | undefined {
    if (name === WHOLE) return { module, name }
    const key = `${name} ${module.path}`
    if (seen.has(key)) return undefined
    seen.add(key)
    const found = module.exports.get(name)
    if (typeof found === 'string') return this.bindingOf(module, found, seen)
    if (found) return this.#follow(module, found, seen)
    for (const specifier of name === 'default' ? [] : module.stars) {
      const binding = this.#follow(module, { specifier, name }, seen)
      if (binding) return binding
    }
    return undefined
  }

  /** There is no list if an `export *` leads to another package. */
  exportNamesOf(module: Module): string[] | undefined {
    const starsOf = (each: Module | undefined) => each?.stars.map((specifier) => this.target(each, specifier)) ?? []
    const givers = [...reachable<Module | undefined>([module], starsOf)]
    if (givers.includes(undefined)) return undefined
    const names = givers.flatMap((giver) => [...(giver?.exports.keys() ?? [])])
    return [...new Set(names)].filter((name) => name !== 'default' || module.exports.has(name)).sort()
  }

  #follow(importer: Module, { specifier, name }: Link, seen: Set<string>): Binding | undefined {
    const target = this.target(importer, specifier)
    return target && this.exportOf(target, name, seen)
  }
}
