import { extname, sep } from 'node:path'
import type { LoaderLayout } from '../../autoload/loader/roles.js'
import { matchesLineage } from '../../autoload/tree/locate.js'
import { disk } from '../../base/disk/file-system.js'
import { reachable, reversed } from '../../base/graph.js'
import { readSourceMap, sourceMapUrlIn } from '../../compile/source-map.js'
import { binsOf } from '../../node/package-json.js'
import type { OutputFile } from '../build/output.js'
import { allNamesOf } from '../name-tree.js'
import { publicFilesOf } from '../source/own-package.js'
import { Barrels } from './barrels.js'
import { loaderUsesIn } from './loader-uses.js'
import { LoaderValues } from './loader-values.js'
import { Module, WHOLE } from './module.js'
import { ModuleGraph } from './module-graph.js'
import { isHolder, type Name, namesFrom } from './names.js'
import type { Places } from './places.js'
import { commonJs, differencesOf, type Problem, runsUnasked, staticRefusal } from './problems.js'
import { Rewrite } from './rewrite.js'
import { rootsOf } from './roots.js'

/** What the static copy of a directory is made of. It throws if the package can't have one. Nothing is written. */
export class StaticPlan {
  readonly graph: ModuleGraph
  readonly names: readonly Name[]
  /** The modules that make or set up a loader, or export its root. */
  readonly setups: readonly Module[]
  /** The modules that package.json exports, apart from commands. */
  readonly exported: readonly Module[]
  readonly rewrites: ReadonlyMap<Module, Rewrite>
  /** The files that can't be static, and that nothing public leads to, such as a command or a test. */
  readonly leftOut: readonly string[]
  readonly places: Places
  readonly barrels: Barrels

  constructor(places: Places, files: readonly OutputFile[], cores: readonly LoaderLayout[]) {
    this.places = places
    const scripts = withoutGeneratedTypes(
      files.filter(({ isTypes }) => !isTypes),
      places,
    )
    const graph = new ModuleGraph(scripts.map(moduleOf), places.target)
    this.graph = graph
    const modules = [...graph.modules.values()]
    const inCommonJs = scripts.filter((file) => !file.isEsModule && file.parsed.program.body.length > 0)
    const problems = new Map(modules.map((module) => [module, [] as Problem[]]))
    for (const module of inCommonJs.flatMap(({ path }) => graph.modules.get(path) ?? [])) {
      if (cores.some(({ setupFiles }) => setupFiles.has(module.path))) throw staticRefusal([commonJs(module)])
      problems.get(module)?.push(commonJs(module))
    }

    const values = new LoaderValues(graph)
    const uses = new Map(modules.map((module) => [module, loaderUsesIn(module, values)]))
    const roots = rootsOf(uses, cores, graph)
    this.barrels = new Barrels(places.directory, graph)
    const surroundings = { values, barrels: this.barrels, roots }
    const rewrites = new Map([...uses].map(([module, found]) => [module, new Rewrite(module, found, surroundings)]))
    for (const [module, rewrite] of rewrites) problems.get(module)?.push(...rewrite.problems)
    const withheld = new Set(cores.flatMap(keptOutOfEagerLoads))
    this.names = [...roots.values()].flatMap(namesFrom)
    for (const { children } of this.names) {
      for (const name of children.values()) {
        const module = graph.modules.get(name.source?.file ?? '')
        if (!module || !name.source || name.source.name === WHOLE) continue
        if (isHolder(name)) rewrites.get(module)?.attachChildren(name)
        const binding = graph.exportOf(module, name.source.name)
        if (binding) problems.get(module)?.push(...differencesOf(binding, name, children))
      }
    }
    for (const module of this.namedModules.filter(({ path }) => withheld.has(path))) {
      const effect = rewrites.get(module)?.effect
      if (effect) problems.get(module)?.push(runsUnasked(module, effect))
    }

    const [isPublic, bins] = [publicFilesOf(places.directory), binsOf(places.directory)]
    this.exported = modules.filter(({ path }) => isPublic(path) && !bins.includes(path))
    const isSetup = (module: Module) => cores.some(({ setupFiles }) => setupFiles.has(module.path))
    const mentions = new Map(scripts.map(({ path, mentions }) => [path, mentions]))
    const importsOf = (module: Module) =>
      mentions.get(module.path)?.flatMap(({ specifier }) => graph.target(module, specifier) ?? []) ?? []
    const starts = [...modules.filter(isSetup), ...this.namedModules, ...this.exported]
    // An application exports nothing, and any of its files may be the one that starts it.
    const needed = this.exported.length > 0 ? reachable(starts, importsOf) : new Set(modules)
    const faulty = modules.filter((module) => problems.get(module)?.length)
    const refused = faulty.filter((module) => needed.has(module))
    if (refused.length > 0) throw staticRefusal(refused.flatMap((module) => problems.get(module) ?? []))
    const leftOut = reachable(faulty, reversed(modules, importsOf))
    this.leftOut = [...leftOut].map(({ path }) => path)
    this.rewrites = new Map([...rewrites].filter(([module]) => !leftOut.has(module)))
    const exportsRoot = (module: Module) => isPublic(module.path) && rewrites.get(module)?.rootExports.size
    this.setups = modules.filter((module) => isSetup(module) || exportsRoot(module))
  }

  /** The root namespaces among a module's exports. */
  rootsExportedBy(module: Module): ReadonlyMap<string, Name> {
    return this.rewrites.get(module)?.rootExports ?? new Map()
  }

  get namedModules(): Module[] {
    return [...new Set(this.names.flatMap(({ source }) => this.graph.modules.get(source?.file ?? '') ?? []))]
  }
}

/** tsc also compiles what `typewerk types` wrote: shop.gen.ts and all in shop.gen. Nothing runs the result. */
function withoutGeneratedTypes(scripts: readonly OutputFile[], places: Places): OutputFile[] {
  const isOfTypes = ({ path }: OutputFile) => {
    const stem = path.slice(0, -extname(path).length)
    return stem.endsWith('.gen') && (path.includes(`.gen${sep}`) || disk.kindOf(stem) === 'directory')
  }
  const byPath = new Map(scripts.map((file) => [file.path, file]))
  const importsOf = ({ path, mentions }: OutputFile) =>
    mentions.flatMap(({ specifier }) => byPath.get(places.target(specifier, path) ?? '') ?? [])
  const kept = reachable(
    scripts.filter((file) => !isOfTypes(file)),
    importsOf,
  )
  return scripts.filter((file) => kept.has(file))
}

/** Such a file may be a script, which the proof must not run either. A package's commands are among them. */
function keptOutOfEagerLoads(core: LoaderLayout): string[] {
  return allNamesOf(core).flatMap(({ file }) => (file && matchesLineage(core.tree.notEager, file) ? file.realPath : []))
}

function moduleOf({ path, text, parsed }: OutputFile): Module {
  const url = sourceMapUrlIn(parsed)
  const map = url ? readSourceMap(path, url) : undefined
  return new Module(path, text, { path, map: map?.json.mappings === undefined ? undefined : map })
}
