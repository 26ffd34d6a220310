import { isAbsolute } from 'node:path'
import { pathToFileURL } from 'node:url'
import { goesThroughRequire } from '../autoload/sources/node-instance.js'
import { AsyncModuleError } from '../base/errors.js'
import { isInNodeModules } from '../base/paths.js'
import type { Request } from '../compile/compiled.js'
import type { Resolution } from '../compile/project/resolve.js'
import { importLater, resolveAsImport } from '../node/as-importer.js'
import {
  evaluatedNamespace,
  hasFailedLinks,
  hasInstance,
  type ImportSite,
  importNow,
  startGraph,
} from '../node/bridge.js'
import { isAsyncGraph, isOneBinding, linkLater, linkNow } from '../node/bridge-linking.js'
import { HAS_SYNC_HOOKS } from '../node/features.js'
import { createExports, type Exports, namespaceOf } from '../node/loaded-module.js'
import { hasSkippedHooks, legacyHooks } from '../node/old-node.js'
import { otherRuntime } from '../node/other-runtimes.js'
import { declaredFormat } from '../node/package-json.js'
import { awaitingInNode } from './awaiting-in-node.js'
import { isCompiledForNode } from './hooks/scope.js'
import { type Binding, type Getter, ModuleRecord } from './language/record.js'
import { askNode, explainFailure, loadInNode, loadMockOfBuiltin, warnIfHooksAreSkipped } from './load-in-node.js'

const records = new Map<string, NodeModule>()

/** A module that Node evaluates, with its whole graph, as a leaf of the runner's. */
export class NodeModule extends ModuleRecord {
  readonly file: string
  /** Whether anything in its graph has top-level await. */
  isAsync = false
  /** The files that led to it, for an error's sake. */
  through: readonly string[] = []
  readonly #key: string
  readonly #url: string
  readonly #isPlainFile: boolean
  #site: ImportSite
  #names = new Map<string, string>()
  #isLinkedAhead = false
  #isMockedBuiltin = false
  #isImported = false
  #hasRun = false

  static of(resolution: Resolution, { specifier, attributes }: Request, importer?: string): NodeModule {
    const { id, query = '', byNode } = resolution
    const key = id + query + (attributes ? JSON.stringify(attributes) : '')
    let record = records.get(key)
    if (!record) {
      const url = isAbsolute(id) ? pathToFileURL(id).href + query : id
      // Tracing hooks know a package by the specifier that was written.
      const site =
        byNode && importer && !otherRuntime ? { specifier, importer, attributes } : { specifier: url, attributes }
      record = new NodeModule(id, key, url, site)
      record.#isMockedBuiltin = id.startsWith('node:') && query !== ''
      records.set(key, record)
    }
    return record
  }

  private constructor(id: string, key: string, url: string, site: ImportSite) {
    super()
    this.file = id
    this.#key = key
    this.#url = url
    this.#site = site
    this.#isPlainFile = isAbsolute(id) && key === id
  }

  /** Whether `require` is what has it: JSON, an addon, or TypeScript under tsx. */
  get isRequired(): boolean {
    const { file } = this
    // An old Node can't link the hooks' ES module around CommonJS synchronously, but it has required that file already.
    const isCompiled = HAS_SYNC_HOOKS && isCompiledForNode(file)
    return isAbsolute(file) && !this.#url.includes('?') && goesThroughRequire(file, 'module', isCompiled)
  }

  /** For a load that may wait. See `linkLater`. If Node refuses the file, it is the runner's from then on. */
  async linkAhead(): Promise<void> {
    const { file } = this
    if (this.status !== 'unlinked' || this.#isLinkedAhead || this.isRequired || otherRuntime) return
    const { specifier, importer, attributes } = this.#site
    const isOwnModule = isAbsolute(file) && !isInNodeModules(file) && declaredFormat(file) !== 'commonjs'
    try {
      if (hasSkippedHooks()) await legacyHooks?.linkThroughHooks(this.#site)
      else if (isOwnModule || hasFailedLinks()) await linkLater({ specifier: this.#url, attributes })
      this.#isLinkedAhead = true
      if (importer && hasSkippedHooks()) this.#site = { specifier: resolveAsImport(specifier, importer), attributes }
    } catch (error) {
      this.#rethrow(error)
    }
  }

  /** Finds the names that it exports. Where Node can't link it without running it, as for JSON, this runs it. */
  link(): void {
    const namespace = askNode(this.file, this.through, () => this.#linked() ?? this.#run())
    this.namespace = namespace
    this.#names = new Map(Object.getOwnPropertyNames(namespace).map((name) => [name, name]))
    this.status = this.#hasRun ? 'evaluated' : 'linked'
  }

  #linked(): Exports | undefined {
    if (this.isRequired || otherRuntime) return undefined
    if (hasSkippedHooks() && !this.#isLinkedAhead) {
      warnIfHooksAreSkipped(this.file)
      // A hook may have been needed to resolve the specifier.
      this.#site = { specifier: this.#url, attributes: this.#site.attributes }
    }
    // A function in a cycle may call a built-in module early, and to run one has no effect.
    if (this.file.startsWith('node:')) return undefined
    const isPlain = this.#isPlainFile && this.#site.specifier === this.#url
    const ready = isPlain ? evaluatedNamespace(this.file) : undefined
    this.#hasRun = ready !== undefined
    if (ready) return ready
    const { namespace, isAsync } = linkNow(this.#site)
    this.isAsync = isAsync
    return namespace
  }

  #run(): Exports {
    const { file } = this
    const loaded =
      this.isRequired || (otherRuntime && isAbsolute(file))
        ? loadInNode(file, { importer: 'module', isCompiled: false })
        : this.#isMockedBuiltin
          ? loadMockOfBuiltin(file, this.#isLinkedAhead)
          : undefined
    const namespace = loaded ? namespaceOf(loaded) : importNow(this.#site)
    this.#hasRun = true
    return loaded && this.#site.attributes?.type === 'json'
      ? Object.assign(createExports(), { default: namespace.default })
      : namespace
  }

  /** The first file in its graph whose top-level await is not over. */
  get awaiting(): string | undefined {
    if (!this.isAsync || this.status === 'evaluated') return undefined
    return isAbsolute(this.file) ? awaitingInNode(this.file)[0] : this.file
  }

  get localExports(): ReadonlyMap<string, string> {
    return this.#names
  }

  getter(key: string | number): Getter {
    const namespace = this.namespace as Exports
    return () => namespace[key]
  }

  override shares(key: string | number, { module, key: otherKey }: Binding): boolean {
    if (!(module instanceof NodeModule) || otherKey === null) return false
    if (otherRuntime || this.isRequired || module.isRequired)
      return Object.is(this.getter(key)(), module.getter(otherKey)())
    return isOneBinding([this.#url, String(key)], [module.#url, String(otherKey)])
  }

  execute(): Promise<unknown> | undefined {
    const started = askNode(this.file, this.through, () => {
      const graph = startGraph(this.#site)
      if (!graph) throw new AsyncModuleError(this.file, this.file)
      return graph
    })
    return started.isDone ? undefined : started.finished.catch((error) => this.#rethrow(error))
  }

  /** By Node's own `import()`, which needs nothing of the runner. */
  async import(): Promise<{ readonly imported: Promise<Exports> }> {
    const imported = importLater(this.#site)
    try {
      await imported
      // Of a graph that was linked synchronously and that something else has started, Node gives the namespace early.
      if (
        !this.#isImported &&
        !otherRuntime &&
        isAbsolute(this.file) &&
        hasInstance(this.file) &&
        isAsyncGraph(this.file)
      )
        await startGraph({ specifier: this.#url })?.finished
    } catch (error) {
      this.#rethrow(error)
    }
    this.#isImported = true
    return { imported }
  }

  #rethrow(error: unknown): never {
    throw explainFailure(this.file, this.through, error)
  }

  /** A failed record is dropped, so that Node decides whether the next import fails again. */
  override didSettle(): void {
    if (this.failure) records.delete(this.#key)
  }
}
