import { SetupRequiredError } from '../errors.js'
import { denoSource } from '../modules/deno-source.js'
import { diskSource } from '../modules/disk-source.js'
import { asReader } from '../modules/evaluation.js'
import { assign, put } from '../modules/journal.js'
import { type Importer, importerSource, type ModuleSource } from '../modules/module-source.js'
import { runtime } from '../modules/node/other-runtimes.js'
import { forgetDisk } from '../modules/project/until-reload.js'
import { ReloadGroup } from '../modules/reload-group.js'
import { testRunnerSource } from '../modules/test-runner.js'
import type { Owner } from '../namespace/owner.js'
import { createNamespace } from '../namespace/proxy.js'
import { Scope } from '../namespace/scope.js'
import type { Slot } from '../namespace/slot.js'
import { Inflector } from '../naming/inflector.js'
import { disk } from '../tree/file-system.js'
import { covers } from '../tree/locate.js'
import { entryOf } from '../tree/scan.js'
import { Tree } from '../tree/tree.js'
import { NameCallbacks, type NameEvent } from './callbacks.js'
import { Globals } from './globals.js'
import { type Logger, writeLog } from './logger.js'
import type { ManifestBinding } from './manifest/binding.js'
import { openManifest } from './manifest/format.js'
import { bindInBundle } from './manifest/in-bundle.js'
import { warnOfEmptyPackage } from './manifest/inlined.js'
import { bindOnDisk } from './manifest/on-disk.js'
import type { LoaderOptions } from './options.js'
import { registry } from './registry.js'
import { anchorsOf, pushListedRoots } from './roots.js'

/** All that lasts from one setup to the next unload. */
export interface Generation {
  /** One for each object that roots hang from. */
  readonly scopes: readonly Scope[]
  /** The slots that have been read, by the real path of their file or directory. Kept for reloads and `onUnload`. */
  readonly readSlots: Map<string, readonly Slot[]>
  eagerLoaded: 'no' | 'yes' | 'forced'
}

/** The state behind a `Loader`, open to the rest of Typewerk and closed to users. */
export class LoaderCore implements Owner {
  readonly name: string
  readonly root: object
  readonly tree: Tree
  /** Whether top-level names show on `globalThis` too. */
  readonly global: boolean
  tag: string
  logger: Logger | undefined
  modules: ModuleSource
  group: ReloadGroup | undefined
  /** There is none before setup, after an unload, and after a reload whose scan failed. */
  generation: Generation | undefined
  /** From `setup` to `unload`. A failed reload leaves it on, so that the next one can recover. */
  isSetUp = false
  sealed = false
  /** Whether the configuration has changed since the last scan, which a partial reload can't follow. */
  reconfigured = false
  readonly onSetup: Array<() => void> = []
  readonly onLoad = new NameCallbacks()
  readonly onUnload = new NameCallbacks()
  /** The modules that called `setup`. They are running already, so nothing loads them eagerly. */
  readonly setupFiles = new Set<string>()
  /** By cpath, the latest last. */
  readonly stubs = new Map<string, Array<{ value: unknown }>>()
  /** What `recordDependency` was told: for a path, the files and directories that depend on it. */
  readonly recordedDependencies = new Map<string, Set<string>>()
  readonly recordedDependencyListeners = new Set<(path: string) => void>()
  /** What has been given to `preload`; `'all'` stands for a call with no argument. */
  readonly preloaded = new Set<string>()
  readonly binding: ManifestBinding | undefined
  /** Whether it was told to read the disk even in a bundle. */
  readonly insistsOnDisk: boolean
  /** The entry that `forPackage` made it for. */
  packageEntry: string | undefined
  readonly #globals: Globals | undefined
  readonly #importer: Importer | undefined

  constructor(options: LoaderOptions) {
    const { name = 'App', tag = name, inflector = new Inflector(), nsfile, importer } = options
    if (typeof inflector?.camelize !== 'function')
      throw new TypeError('an inflector needs a camelize(basename, abspath) method')
    this.name = name
    this.tag = tag
    this.logger = options.logger
    this.root = createNamespace(name)
    const manifest = openManifest(options.manifest)
    this.binding = manifest?.bundled
      ? bindInBundle(manifest, name)
      : manifest && bindOnDisk(manifest, () => this.group !== undefined)
    this.insistsOnDisk = options.manifest === false || importer !== undefined
    this.tree = new Tree({ fileSystem: this.binding?.fileSystem ?? disk, inflector, nsfile, log: this.log })
    this.#importer = importer
    this.modules = this.binding?.modules(this.#usualModules()) ?? this.#usualModules()
    this.global = Boolean(options.global)
    this.#globals = this.global ? new Globals(this.root) : undefined
    registry.add(this)
  }

  readonly log = (message: () => string): void => {
    if (this.logger) writeLog(this.logger, this.tag, message())
  }

  enableReloading(): void {
    if (this.binding?.manifest.bundled) {
      this.log(() => 'reloading stays off, because this is a bundle')
      return
    }
    this.group = new ReloadGroup((path) => covers(this.tree, path))
    this.modules = this.#usualModules()
  }

  #usualModules(): ModuleSource {
    if (this.#importer) return importerSource(this.#importer)
    const fromDisk = runtime === 'deno' ? denoSource(diskSource(this.group)) : diskSource(this.group)
    return testRunnerSource(fromDisk) ?? fromDisk
  }

  requireSetup(method: string): Generation {
    if (!this.generation) throw new SetupRequiredError(method)
    return this.generation
  }

  /** Defines the top-level names of every root: all of them, or none. */
  open(): void {
    forgetDisk()
    if (this.tree.roots.size === 0) pushListedRoots(this)
    this.binding?.prepare(this)
    const scopes: Scope[] = []
    try {
      for (const { holder, feeds, cpath, label } of anchorsOf(this)) {
        scopes.push(new Scope(this, holder, feeds, { cpath, label }))
      }
    } catch (error) {
      for (const scope of scopes) scope.close()
      throw error
    }
    if (this.packageEntry !== undefined && scopes.every(({ slots }) => slots.size === 0))
      warnOfEmptyPackage(this.packageEntry)
    assign(this, 'generation', { scopes, readSlots: new Map(), eagerLoaded: 'no' })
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
    const shown = registry.has(this) ? this.generation?.scopes[0]?.slots.keys() : undefined
    this.#globals?.show([...(shown ?? [])])
  }

  runSetupCallbacks(): void {
    for (const callback of [...this.onSetup]) callback()
  }

  /** In load order, parents first. */
  loadedSlots(): Slot[] {
    const slots = new Set([...(this.generation?.readSlots.values() ?? [])].flat())
    return [...slots].filter((slot) => slot.loaded && !slot.stale && slot.present)
  }

  stubFor(cpath: string): { value: unknown } | undefined {
    return this.stubs.get(cpath)?.at(-1)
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
    // What a callback reads is needed by the file it patches, not by whichever file happened to read that first.
    asReader(this.group && slot.definition.file?.realPath, () => {
      for (const call of this.onLoad.callsFor(eventFor(slot))) call()
    })
  }
}

export function eventFor(slot: Slot): NameEvent {
  return { cpath: slot.cpath, value: slot.loaded?.value, path: slot.path }
}
