import { circularLoad, isLoading } from '../autoload/tracking/evaluation.js'
import { AsyncModuleError } from '../base/errors.js'
import { type Recursion, recurse } from '../base/recursion.js'
import type { Request } from '../compile/compiled.js'
import { EsModule } from './instances/es-module.js'
import type { ModuleRecord } from './language/record.js'
import { NodeModule } from './node-module.js'

/** Gives the module that a request leads to. */
export type Connector = (request: Request, importer: EsModule) => ModuleRecord

/**
 * The modules that one load needs, from before they are linked until they have run. If the load fails, those that have
 * not run are discarded, unless another load still holds them.
 */
export class Graph {
  readonly entry: ModuleRecord
  /** What is not evaluated yet, dependencies first. */
  modules: ModuleRecord[] = []
  readonly #held = new Set<ModuleRecord>()
  readonly #connect: Connector

  constructor(entry: ModuleRecord, connect: Connector) {
    this.entry = entry
    this.#connect = connect
  }

  /**
   * Compiles and resolves all that the entry imports. As Node's `require(esm)` does, it refuses a graph that leads
   * back to a module which is running, so that code which loads here also loads after tsc.
   */
  gather(callers: readonly string[] = [], seen = new Set<ModuleRecord>()): this {
    this.modules = []
    this.#hold(this.entry)
    if (!seen.has(this.entry)) recurse(this.#visit(this.entry, [], seen, callers))
    return this
  }

  *#visit(module: ModuleRecord, path: string[], seen: Set<ModuleRecord>, callers: readonly string[]): Recursion {
    seen.add(module)
    const isWaiting = module.status === 'evaluating-async'
    if (module.status === 'evaluating') throw circularLoad(module.file, path)
    if (
      isWaiting &&
      module instanceof EsModule &&
      module.hasStarted &&
      (callers.includes(module.file) || isLoading(module.file))
    )
      throw circularLoad(module.file, path)
    if (module instanceof NodeModule) module.through = path.slice(-PATH_KEPT)
    else if (module instanceof EsModule) {
      for (const [index, request] of module.script.requests.entries()) {
        if (module.status === 'unlinked') module.dependencies[index] = this.#connect(request, module)
        this.#hold(module.dependencies[index] as ModuleRecord)
      }
    }
    path.push(module.file)
    for (const dependency of [...module.dependencies, module.cycleRoot]) {
      if (!seen.has(dependency) && isUnfinished(dependency)) yield this.#visit(dependency, path, seen, callers)
    }
    path.pop()
    this.modules.push(module)
  }

  #hold(module: ModuleRecord): void {
    if (module.status === 'evaluated' || this.#held.has(module)) return
    this.#held.add(module)
    module.holders++
  }

  /** Links the modules. A missing export throws here, before any of them runs. */
  link(): this {
    const unlinked = this.modules.filter(({ status }) => status === 'unlinked')
    for (const module of unlinked) if (module instanceof NodeModule) module.link()
    for (const module of unlinked) if (module instanceof EsModule) module.instantiate()
    for (const module of unlinked) if (module.status === 'unlinked') module.status = 'linked'
    return this
  }

  /** The file whose top-level await keeps the graph from being evaluated synchronously. */
  get awaiting(): string | undefined {
    for (const module of this.modules) {
      const file =
        module instanceof NodeModule ? module.awaiting : module.awaits && module.status !== 'evaluated' && module.file
      if (file) return file
    }
    return this.modules.find(({ status }) => status === 'evaluating-async')?.file
  }

  checkIsSynchronous(): void {
    const { awaiting } = this
    if (awaiting !== undefined) throw new AsyncModuleError(awaiting, this.entry.file)
  }

  release(): void {
    for (const module of this.#held) {
      if (--module.holders === 0 && (module.status === 'unlinked' || module.status === 'linked')) module.didGoUnused()
    }
    this.#held.clear()
  }
}

/** How many of the files that led to a module are kept for an error message. */
const PATH_KEPT = 50

function isUnfinished({ status, cycleRoot }: ModuleRecord): boolean {
  return status !== 'evaluated' || cycleRoot.status !== 'evaluated'
}
