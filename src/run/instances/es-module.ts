import { dirname } from 'node:path'
import { asReader, setSuspended, whileLoading } from '../../autoload/tracking/evaluation.js'
import type { ReloadGroup } from '../../autoload/tracking/reload-group.js'
import type { Imported, Linkage, Request } from '../../compile/compiled.js'
import type { Exports } from '../../node/loaded-module.js'
import { getterOf, showValues } from '../language/namespace.js'
import { type Getter, ModuleRecord } from '../language/record.js'
import { resolveImport } from '../language/resolve-export.js'
import { ModuleContext } from '../running/context.js'
import { warnIfMetadataIsLost } from '../running/metadata.js'
import type { Script } from '../running/script.js'
import type { Identity, RunnerInstance, Services } from './instance.js'
import { nodeModuleFor } from './node-module-object.js'

const localExportsByLinkage = new WeakMap<Linkage, ReadonlyMap<string, number>>()

/** One evaluation of an ES module. */
export class EsModule extends ModuleRecord implements RunnerInstance {
  readonly file: string
  readonly query: string
  readonly script: Script
  readonly group: ReloadGroup | undefined
  readonly home: ReloadGroup | undefined
  override readonly awaits: boolean
  readonly localExports: ReadonlyMap<string, number>
  hasStarted = false
  /** With top-level await the code is an async generator, whose first step must settle before it can be executed. */
  instantiated: Promise<unknown> | undefined
  /** Each hears when an exported variable has changed. */
  readonly assignmentListeners: Array<() => void> = []

  readonly #services: Services
  readonly #linkage: Linkage
  readonly #context: ModuleContext = new ModuleContext(this)
  /** Those that import a variable which it reassigns. They are held weakly, since a reload may drop them first. */
  #importers: Set<WeakRef<ModuleContext>> | undefined
  #exports: readonly Getter[] | undefined
  #topLevel: Generator | AsyncGenerator | undefined

  constructor({ file, query, script, group, home }: Identity, services: Services) {
    super()
    this.file = file
    this.query = query
    this.script = script
    this.group = group
    this.home = home
    this.awaits = script.awaits
    this.#services = services
    this.#linkage = script.linkage as Linkage
    this.localExports = localExportsByLinkage.get(this.#linkage) ?? new Map(this.#linkage.localExports)
    localExportsByLinkage.set(this.#linkage, this.localExports)
  }

  override get passedOn(): Linkage {
    return this.#linkage
  }

  /** Binds its imports and hoists its functions. Nothing of it runs. */
  instantiate(): void {
    if (this.#exports) return
    for (const [, ...from] of this.#linkage.indirectExports) this.#bind(from)
    this.#context.imports = this.#linkage.imports.map((imported) => this.#bind(imported))
    const { file, script } = this
    const module = script.takesCommonJsVariables ? nodeModuleFor(this, this.#services) : undefined
    const variables = module ? [module.exports, module.require, module, file, dirname(file)] : []
    this.#topLevel = script.instantiate(this.#context, ...variables).call(undefined) as Generator | AsyncGenerator
    const step = this.#topLevel.next()
    if (this.awaits) this.instantiated = step as Promise<unknown>
  }

  #bind(imported: Imported): Getter {
    const binding = resolveImport(this, imported)
    if (typeof binding === 'object') {
      const { module, key } = binding
      if (module instanceof EsModule && module.#linkage.reassigned.includes(key as number)) {
        module.#importers ??= new Set()
        module.#importers.add(new WeakRef(this.#context))
      }
      return getterOf(binding)
    }
    const [request, name] = imported
    if (!binding && this.#linkage.mayBeTypes?.includes(name as string)) return () => undefined
    const fault = binding ? 'contains conflicting star exports for name' : 'does not provide an export named'
    const specifier = this.script.requests[request]?.specifier
    throw new SyntaxError(`The requested module '${specifier}' ${fault} '${name}' (imported by ${this.file})`)
  }

  link(exports: readonly Getter[]): void {
    this.#exports = exports
  }

  /** In a cycle an importer is instantiated before this module has getters, so it gets one that looks later. */
  getter(key: string | number): Getter {
    return this.#exports?.[key as number] ?? (() => ((this.#exports as Getter[])[key as number] as Getter)())
  }

  execute(): Promise<unknown> | undefined {
    const { file, group } = this
    const topLevel = this.#topLevel as Generator | AsyncGenerator
    this.#topLevel = undefined
    this.hasStarted = true
    this.#context.showImports()
    if (this.awaits) this.#services.willAwait(this)
    const step = whileLoading(file, () => asReader(group && file, () => topLevel.next()))
    if (!this.awaits) return undefined
    const rest = step as Promise<unknown>
    if (group) {
      const resume = () => setSuspended(file, undefined)
      setSuspended(file, group)
      rest.then(resume, resume)
    }
    return rest
  }

  import(request: Request): Promise<Exports> {
    return this.#services.import(request, this)
  }

  didAssignExport(): void {
    showValues(this.namespace)
    for (const listener of this.assignmentListeners) listener()
    for (const importer of this.#importers ?? []) {
      if (importer.deref()) importer.deref()?.showImports()
      else this.#importers?.delete(importer)
    }
  }

  override didSettle(): void {
    // In a cycle, some of its imports had no value when it began to run.
    if (this.cycleRoot.cycle.length > 1) this.#context.showImports()
    showValues(this.namespace)
    if (this.script.emitsMetadata && !this.cycleRoot.failure) warnIfMetadataIsLost(this.file)
    this.#services.didSettle(this)
  }

  override didGoUnused(): void {
    this.#services.discard(this)
  }

  withdraw(): void {}
}
