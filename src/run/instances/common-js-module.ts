import { dirname } from 'node:path'
import type { Failure } from '../../autoload/sources/module-source.js'
import { asReader, whileLoading } from '../../autoload/tracking/evaluation.js'
import type { ReloadGroup } from '../../autoload/tracking/reload-group.js'
import { put } from '../../autoload/tracking/transaction.js'
import { AsyncModuleError } from '../../base/errors.js'
import type { Request } from '../../compile/compiled.js'
import type { Exports } from '../../node/loaded-module.js'
import { nodeRequire } from '../../node/require.js'
import type { ModuleRecord } from '../language/record.js'
import { ModuleContext } from '../running/context.js'
import { warnIfMetadataIsLost } from '../running/metadata.js'
import type { Script } from '../running/script.js'
import type { Identity, RunnerInstance, Services } from './instance.js'
import { nodeModuleFor } from './node-module-object.js'

const requireCache = {
  get: (file: string) => nodeRequire.cache[file],
  set: (file: string, module: NodeJS.Module) => Reflect.set(nodeRequire.cache, file, module),
  delete: (file: string) => Reflect.deleteProperty(nodeRequire.cache, file),
}

/** One evaluation of a CommonJS or JSON file. It stands in `require.cache`, as Node's own would. */
export class CommonJsModule implements RunnerInstance {
  readonly file: string
  readonly query: string
  readonly script: Script
  readonly group: ReloadGroup | undefined
  readonly home: ReloadGroup | undefined
  /** Its `module` object, from the moment at which it begins to run. */
  nodeModule: NodeJS.Module | undefined
  /** Whether it has assigned to `module.exports`. */
  wasReplaced = false
  /** How ES modules see it, with and without a `type` attribute. */
  readonly views = new Map<string | undefined, ModuleRecord>()
  readonly #services: Services
  #failure: Failure | undefined

  constructor({ file, query, script, group, home }: Identity, services: Services) {
    this.file = file
    this.query = query
    this.script = script
    this.group = group
    this.home = home
    this.#services = services
  }

  get isRunning(): boolean {
    return this.nodeModule?.loaded === false
  }

  /** Whether someone has taken it out of `require.cache`, to have the file evaluated again. */
  get isEvicted(): boolean {
    return this.nodeModule !== undefined && !this.query && nodeRequire.cache[this.file] === undefined
  }

  /** In a cycle, gives the exports as far as they have got. A test may have put others in `require.cache`. */
  load(parent?: NodeJS.Module | null): unknown {
    const { file, query, group, script } = this
    if (this.#failure) throw this.#failure.error
    if (this.nodeModule) return ((!query && nodeRequire.cache[file]) || this.nodeModule).exports
    const module = nodeModuleFor(this, this.#services, parent)
    const { exports } = module
    this.nodeModule = module
    if (!query && group) put(requireCache, file, module)
    else if (!query) requireCache.set(file, module)
    try {
      const topLevel = script.instantiate(new ModuleContext(this))
      const run = topLevel.bind(exports, exports, module.require, module, file, dirname(file))
      whileLoading(file, () => asReader(group && file, run))
    } catch (error) {
      this.#fail(error)
      throw error
    }
    module.loaded = true
    this.wasReplaced = module.exports !== exports
    if (script.emitsMetadata) warnIfMetadataIsLost(file)
    this.#services.didSettle(this)
    return module.exports
  }

  /** As in Node, the next `require` runs a failed file again, unless the program has asked to keep failures. */
  #fail(error: unknown): void {
    if (!this.home?.keepsFailures || error instanceof AsyncModuleError) {
      this.discard()
      return
    }
    this.withdraw()
    this.nodeModule = undefined
    this.#failure = { error }
  }

  import(request: Request): Promise<Exports> {
    return this.#services.import(request, this)
  }

  discard(): void {
    this.#services.discard(this)
  }

  withdraw(): void {
    if (!this.nodeModule || nodeRequire.cache[this.file] !== this.nodeModule) return
    if (this.group) put(requireCache, this.file, undefined)
    else requireCache.delete(this.file)
  }
}
