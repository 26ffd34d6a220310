import { isAbsolute } from 'node:path'
import { addDependency, resetDependencies } from '../autoload/tracking/dependency-graph.js'
import type { ReloadGroup } from '../autoload/tracking/reload-group.js'
import { fromDisk, letGoOf } from '../base/disk/held.js'
import { isInNodeModules } from '../base/paths.js'
import type { Request } from '../compile/compiled.js'
import { type Resolution, resolve } from '../compile/project/resolve.js'
import { tsconfigOf } from '../compile/project/tsconfig.js'
import type { Format } from '../node/loaded-module.js'
import { hasSkippedHooks, legacyHooks } from '../node/old-node.js'
import { declaredFormat } from '../node/package-json.js'
import { isInScope } from './hooks/scope.js'
import { CommonJsModule } from './instances/common-js-module.js'
import { CommonJsView } from './instances/common-js-view.js'
import { EsModule } from './instances/es-module.js'
import type { RunnerInstance, Services } from './instances/instance.js'
import type { ModuleRecord } from './language/record.js'
import { NodeModule } from './node-module.js'
import { mockedUrlOf, showToTools } from './node-tools.js'
import { ownerOf, type Reach, warnOfStaleImport } from './ownership.js'
import { discard, enlist, instanceOf, type RunnerModule } from './registry.js'
import { scriptFor } from './running/script.js'
import { checkRequest } from './strictness.js'

/** Finds the module that a file or a specifier stands for, makes it if need be, and records what depends on what. */
export class Finder {
  readonly #services: Services
  /** Called whenever a `require` that Node runs may from now on lead to a file of the runner's. */
  willServeRequire: (() => void) | undefined

  constructor(services: Services) {
    this.#services = services
  }

  /** There is none if the file is Node's. */
  instanceFor(
    file: string,
    home: ReloadGroup | undefined,
    reach: Reach = 'outside',
    query = '',
  ): RunnerModule | undefined {
    const owner = ownerOf(file, home, reach)
    // On an old Node, CommonJS that Node runs may require an ES module that only the runner can load.
    if (owner !== 'node' || (legacyHooks && isInScope(file))) this.willServeRequire?.()
    if (owner === 'node') return undefined
    const group = owner === 'runner' ? undefined : owner
    // A query makes no second instance of CommonJS.
    const key = declaredFormat(file) === 'commonjs' && !file.endsWith('.json') ? '' : query
    return instanceOf(file, group, key) ?? this.#create(file, key, group, group ?? home)
  }

  /** The file as `import` sees it. */
  recordFor(file: string, home: ReloadGroup | undefined, query = ''): ModuleRecord {
    const module = this.instanceFor(file, home, 'outside', query)
    return module ? asRecord(module, undefined) : NodeModule.of({ id: file, path: file }, { specifier: file })
  }

  imported(request: Request, importer: RunnerInstance, how: { strict: boolean; isDynamic: boolean }): ModuleRecord {
    const found = this.#resolve(request.specifier, importer, 'module')
    checkRequest(request, found, importer.file, how.strict)
    const module = this.#reach(found, importer, 'import', !how.isDynamic)
    if (module) return asRecord(module, request.attributes?.type)
    // A mock has a new URL at each import, and the runner asks Node twice: to link it, and to run it.
    const mayBeMocked = found.id.startsWith('node:') || (isAbsolute(found.id) && !hasSkippedHooks())
    const mocked = mayBeMocked ? mockedUrlOf(found.id) : undefined
    const query = mocked && new URL(mocked).search
    return NodeModule.of(query ? { ...found, query, byNode: false } : found, request, importer.file)
  }

  required(specifier: string, importer: RunnerInstance): Resolution & { module: RunnerModule | undefined } {
    const found = this.#resolve(specifier, importer, 'commonjs')
    this.forgetIfEvicted(found.id, importer.home)
    return { ...found, module: this.#reach({ ...found, query: '' }, importer, 'require', true) }
  }

  /** Only `require` heeds a deletion from `require.cache`. The namespace and `import` keep what they have. */
  forgetIfEvicted(file: string, home: ReloadGroup | undefined): void {
    const owner = ownerOf(file, home, 'require')
    const module = owner === 'node' ? undefined : instanceOf(file, owner === 'runner' ? undefined : owner)
    if (!(module instanceof CommonJsModule && module.isEvicted)) return
    discard(module)
    letGoOf(file)
  }

  #resolve(specifier: string, { file, group, home }: RunnerInstance, format: Format): Resolution {
    const dependOn = group && ((path: string) => addDependency(file, path))
    const found = resolve(specifier, file, format, dependOn)
    const { id, path } = found
    if (!isAbsolute(id)) return found
    home?.noteLink(path, id)
    dependOn?.(id)
    if (path !== id) dependOn?.(path)
    return found
  }

  #reach(
    { id, query }: Resolution,
    importer: RunnerInstance,
    reach: Reach,
    isStatic: boolean,
  ): RunnerModule | undefined {
    if (!isAbsolute(id)) return undefined
    const { home } = importer
    const module = this.instanceFor(id, home, reach, query)
    if (!module?.group && !home?.adopted?.has(id) && !isInNodeModules(id)) home?.noteUnmanagedImport(id)
    if (isStatic && module?.group && !importer.group) warnOfStaleImport(id, importer.file)
    return module
  }

  #create(file: string, query: string, group: ReloadGroup | undefined, home: ReloadGroup | undefined): RunnerModule {
    const script = query ? fromDisk(() => scriptFor(file)) : scriptFor(file)
    const module = new (script.format === 'module' ? EsModule : CommonJsModule)(
      { file, query, script, group, home },
      this.#services,
    )
    if (group && !group.modules.has(file)) resetDependencies(file)
    enlist(module)
    showToTools(module)
    if (!group) return module
    for (const config of tsconfigOf(file)?.sources.keys() ?? []) addDependency(file, config)
    for (const [declaring] of script.declarationsUsed?.files ?? []) {
      addDependency(file, declaring)
      group.noteLink(declaring, declaring)
    }
    return module
  }
}

function asRecord(module: RunnerModule, type: string | undefined): ModuleRecord {
  return module instanceof EsModule ? module : CommonJsView.of(module, type)
}
