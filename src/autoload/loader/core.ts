import { sourceDisk } from '../../base/disk/file-system.js'
import { forgetDisk } from '../../base/disk/until-reload.js'
import { SetupRequiredError } from '../../base/errors.js'
import { hasFallenBackToTsx } from '../../node/require.js'
import { listedExports } from '../exports/file-exports.js'
import type { ManifestBinding } from '../manifest/binding.js'
import { openManifest } from '../manifest/format.js'
import { bindInBundle } from '../manifest/in-bundle.js'
import { isChunk, warnOfEmptyPackage } from '../manifest/inlined.js'
import { bindOnDisk } from '../manifest/on-disk.js'
import type { Scope, Slot } from '../namespace/model.js'
import { createNamespace } from '../namespace/namespace-object.js'
import { OpenScope } from '../namespace/scope.js'
import { Stubs } from '../namespace/stubs.js'
import { Inflector } from '../naming/inflector.js'
import { factsFor } from '../sources/file-facts.js'
import { type FileFacts, type Importer, importerSource, type ModuleSource } from '../sources/module-source.js'
import { nodeFirstSource, nodeOnlySource } from '../sources/node-source.js'
import { helpNodeTest, testRunnerSource } from '../sources/test-runner.js'
import { SOURCE_UNDER_TSX } from '../sources/under-tsx.js'
import { hasTooling, tooling } from '../tooling.js'
import { asReader } from '../tracking/evaluation.js'
import type { ReloadGroup } from '../tracking/reload-group.js'
import { assign, put } from '../tracking/transaction.js'
import { refuseNegations } from '../tree/glob.js'
import { entryOf } from '../tree/scan.js'
import { Tree } from '../tree/tree.js'
import { NameCallbacks, type NameEvent } from './callbacks.js'
import { Globals } from './globals.js'
import { readImported } from './imported.js'
import { type Logger, writeLog } from './logger.js'
import type { LoaderOptions } from './options.js'
import type { Generation, LoaderNames } from './roles.js'
import { anchorsOf, pushListedRoots } from './roots.js'

/** Every loader of the process, in the order they were made. */
export const registry = new Set<LoaderCore>()

/** The state behind a `Loader`, closed to users. */
export class LoaderCore implements LoaderNames {
  /** The `Loader` that users hold. */
  readonly loader: object
  readonly name: string
  readonly tree: Tree
  readonly facts: FileFacts
  readonly global: boolean
  readonly strict: boolean
  tag: string
  logger: Logger | undefined
  modules: ModuleSource
  group: ReloadGroup | undefined
  generation: Generation | undefined
  /** From `setup` to `unload`. A failed reload leaves it on, so that the next one can recover. */
  isSetUp = false
  sealed = false
  /** Whether the configuration has changed since the last scan, which a partial reload can't follow. */
  reconfigured = false
  readonly onSetup: Array<() => void> = []
  readonly onLoad = new NameCallbacks()
  readonly onUnload = new NameCallbacks()
  readonly setupFiles = new Set<string>()
  readonly stubs = new Stubs()
  /** What `recordDependency` was told: for a path, the files and directories that depend on it. */
  readonly recordedDependencies = new Map<string, Set<string>>()
  readonly preloaded = new Set<string>()
  /** The longest that a call of `preload` has taken, which is how long a reload may expect to. */
  preloadMs = 0
  readonly binding: ManifestBinding | undefined
  /** Whether it was told to read the disk even in a bundle. */
  readonly insistsOnDisk: boolean
  packageEntry: string | undefined
  #root: object | undefined
  #globals: Globals | undefined
  readonly #importer: Importer | undefined

  constructor(loader: object, options: LoaderOptions) {
    const { name = 'App', tag = name, inflector = new Inflector(), nsfile, importer } = options
    if (typeof inflector?.camelize !== 'function')
      throw new TypeError('an inflector needs a camelize(basename, abspath) method')
    this.loader = loader
    this.name = name
    this.tag = tag
    this.logger = options.logger
    const manifest = openManifest(options.manifest)
    const isReloading = () => this.group !== undefined
    this.binding = manifest && (manifest.bundled ? bindInBundle(manifest, name) : bindOnDisk(manifest, isReloading))
    this.insistsOnDisk = options.manifest === false || importer !== undefined
    this.facts = factsFor(manifest, isReloading)
    // A setup module may lie in its own root. What it exports is the loader and the root, which are no names.
    const exportsOf = (file: string) =>
      this.setupFiles.has(file) ? listedExports(file, []) : this.facts.exportsOf(file)
    const fileSystem = this.binding?.fileSystem ?? sourceDisk
    this.tree = new Tree({ fileSystem, inflector, nsfile, log: this.log, exportsOf })
    this.#importer = importer
    const usual = this.#source()
    this.modules = this.binding?.modules(usual) ?? usual
    this.global = Boolean(options.global)
    this.strict = Boolean(options.strict)
    registry.add(this)
  }

  /** It is made at its first use, by when it is usually known whether reloading is on. */
  get root(): object {
    this.#root ??= createNamespace(this.name, { reloads: this.group !== undefined, strict: this.strict })
    return this.#root
  }

  readonly log = (message: () => string): void => {
    if (this.logger) writeLog(this.logger, this.tag, message())
  }

  enableReloading(): void {
    if (this.binding?.manifest.bundled || !hasTooling())
      this.log(() => 'reloading stays off, because this is a bundle or a built package')
    else if (hasFallenBackToTsx()) this.log(() => 'reloading stays off, because tsx runs the program')
    else {
      this.group = new (tooling().ReloadGroup)(this.tree)
      this.modules = this.#source()
    }
  }

  requireSetup(method: string): Generation {
    if (!this.generation) throw new SetupRequiredError(method)
    return this.generation
  }

  /** Defines the top-level names of every root: all of them, or none. */
  open(): void {
    this.group?.noteScan()
    forgetDisk()
    this.group?.followRootLinks()
    if (this.tree.roots.size === 0) pushListedRoots(this, registry)
    if (this.binding) this.binding.prepare(this)
    else for (const { patterns } of this.tree.pathSets) refuseNegations(patterns, this.tree)
    this.modules.prepare?.()
    helpNodeTest()
    const scopes: Scope[] = []
    try {
      for (const { holder, feeds, cpath, label } of anchorsOf(this)) {
        scopes.push(new OpenScope(this, holder, feeds, { cpath, label }))
      }
    } catch (error) {
      for (const scope of scopes) scope.close()
      throw error
    }
    if (
      !this.binding &&
      this.packageEntry !== undefined &&
      scopes.every(({ slots }) => [...slots.values()].every(({ path }) => isChunk(path)))
    )
      warnOfEmptyPackage(this.packageEntry)
    assign(this, 'generation', {
      scopes,
      readSlots: new Map(),
      followed: new Map(),
      unfinished: new Set<string>(),
      eagerLoaded: 'no',
    })
    assign(this, 'reconfigured', false)
    this.showGlobals()
  }

  /** Removes every name and drops the reloadable files. Gives the objects that lost names. */
  close(): object[] {
    if (this.logger)
      for (const slot of this.loadedSlots()) if (slot.scope.parent) this.log(() => `${slot.label} is unloaded`)
    const holders = this.generation?.scopes.flatMap((scope) => scope.close()) ?? []
    assign(this, 'generation', undefined)
    this.group?.dropAll()
    this.showGlobals()
    return holders
  }

  showGlobals(): void {
    if (!this.global) return
    const shown = registry.has(this) ? this.generation?.scopes[0]?.slots.keys() : undefined
    this.#globals ??= new Globals(this.root)
    this.#globals.show([...(shown ?? [])])
  }

  runSetupCallbacks(): void {
    for (const callback of [...this.onSetup]) callback()
  }

  /** In load order, parents first. */
  loadedSlots(): Slot[] {
    const slots = new Set([...(this.generation?.readSlots.values() ?? [])].flat())
    return [...slots].filter((slot) => slot.loaded && !slot.stale && slot.present)
  }

  willLoad(slot: Slot): void {
    if (!this.generation || (!this.group && this.onUnload.empty)) return
    const { readSlots } = this.generation
    const { realPath } = entryOf(slot.definition)
    const others = readSlots.get(realPath)?.filter((other) => other !== slot && !other.stale) ?? []
    put(readSlots, realPath, [...others, slot])
  }

  didLoad(slot: Slot): void {
    if (this.onLoad.empty) return
    const { file } = slot.definition
    // A callback often adds to the loaded class. So the names that it reads count as dependencies of that class's file,
    // and not of the file whose read caused the load.
    asReader(this.group && file?.realPath, () => {
      for (const call of this.onLoad.callsFor(eventFor(slot))) call()
    })
    if (file) readImported(this, file)
  }

  /** Who evaluates the files: the user's importer, a test runner, or else Node and the runner between them. */
  #source(): ModuleSource {
    if (this.#importer) return importerSource(this.#importer)
    if (hasFallenBackToTsx()) return SOURCE_UNDER_TSX
    const fromDisk = this.group ? tooling().diskSource(this.group) : hasTooling() ? nodeFirstSource() : nodeOnlySource()
    return testRunnerSource(fromDisk) ?? fromDisk
  }
}

export function eventFor(slot: Slot): NameEvent {
  return { cpath: slot.cpath, value: slot.loaded?.value, path: slot.path }
}
