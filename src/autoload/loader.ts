import { callerFile, callerFiles } from '../base/call-stack.js'
import { ReloadingDisabledError, SetupRequiredError, TypewerkError } from '../base/errors.js'
import { type PathLike, type PathPatterns, toAbsolutePath } from '../base/paths.js'
import { checkCallback } from './loader/callbacks.js'
import { LoaderCore, registry } from './loader/core.js'
import { cores } from './loader/core-of.js'
import type { Fake, KnownCpath, Namespace, ValueAt, WithRoot } from './loader/cpath-types.js'
import { builtCopies, checkNamespace, eagerLoad } from './loader/eager-load.js'
import { eagerLoadDir, eagerLoadNamespace } from './loader/eager-load-part.js'
import { loaderForPackage } from './loader/for-package.js'
import { type InspectedMethod, inspected, inspector } from './loader/inspection.js'
import { allExpectedCpaths, cpathExpectedAt, type DirsOptions, dirs } from './loader/introspection.js'
import { list } from './loader/list.js'
import type { ListedName, ListedValue } from './loader/list-types.js'
import { existing, loadFile } from './loader/load-file.js'
import { environmentLogger, type Logger } from './loader/logger.js'
import { constantize, isLoaded, safeConstantize } from './loader/lookup.js'
import type { EagerLoadOptions, ListOptions, LoaderOptions, PushDirOptions, ReloadOptions } from './loader/options.js'
import { EVERYTHING, preload } from './loader/preload.js'
import type { Restore } from './loader/restore.js'
import type { Generation } from './loader/roles.js'
import { pushRoot } from './loader/roots.js'
import { stub } from './loader/stub.js'
import { openManifest } from './manifest/format.js'
import type { InflectorLike } from './naming/inflector.js'
import { tooling } from './tooling.js'
import { markBootModule } from './tracking/evaluation.js'
import { recordDependency } from './unloading/record-dependency.js'
import { unload } from './unloading/unload-calls.js'

/** Turns directory trees into a namespace whose names load on first read. `T` is the type of that namespace. */
export class Loader<T = Namespace> {
  /** Copied by each new loader that is given no `logger`. */
  static defaultLogger: Logger | undefined

  readonly #core: LoaderCore
  /** Each root's namespace as it was pushed. */
  readonly #namespaces = new Map<string, object | string | undefined>()

  constructor(options: LoaderOptions = {}) {
    const logger = options.logger ?? Loader.defaultLogger ?? environmentLogger()
    // A command describes what is on disk, and a stale manifest would mislead it. A bundle's files are nowhere else.
    const isSetAside = inspector() && openManifest(options.manifest)?.bundled === false
    this.#core = new LoaderCore(this, { ...options, logger, manifest: isSetAside ? undefined : options.manifest })
    cores.set(this, this.#core)
  }

  /** The loader for a library: its root is the directory of `entry`, by default the calling file. */
  static forPackage<T = Namespace>(entry?: PathLike, options: LoaderOptions = {}): Loader<T> {
    const given = entry === undefined ? callerFile(Loader.forPackage) : toAbsolutePath(entry)
    return loaderForPackage(given, options, (settings) => new Loader<unknown>(settings)) as Loader<T>
  }

  /** Eager loads every loader that is set up. */
  static eagerLoadAll(): void {
    markBootModule(callerFile(Loader.eagerLoadAll))
    for (const loader of Loader.#allSetUp()) loader.eagerLoad()
    for (const eagerLoadCopy of builtCopies()) eagerLoadCopy()
  }

  /** Eager loads a namespace in every loader that is set up. */
  static eagerLoadNamespace(namespace: object): void {
    checkNamespace(namespace)
    for (const loader of Loader.#allSetUp()) loader.eagerLoadNamespace(namespace)
  }

  /** A generator, since an eager load may set up another loader. */
  static *#allSetUp(): Iterable<Loader<unknown>> {
    for (const core of registry) if (core.generation) yield core.loader as Loader<unknown>
  }

  /** The roots of all loaders. */
  static allDirs(): readonly string[] {
    return Object.freeze([...registry].flatMap((core) => dirs(core, {})))
  }

  /** The root namespace. It keeps its identity for ever. */
  get root(): T {
    return this.#core.root as T
  }

  get name(): string {
    return this.#core.name
  }

  get tag(): string {
    return this.#core.tag
  }

  set tag(tag: string) {
    this.#core.tag = tag
  }

  get logger(): Logger | undefined {
    return this.#core.logger
  }

  set logger(logger: Logger | undefined) {
    this.#core.logger = logger
  }

  get inflector(): InflectorLike {
    return this.#core.tree.inflector
  }

  get reloadingEnabled(): boolean {
    return this.#core.group !== undefined
  }

  /** Adds a root. Where two roots define one name, the earlier wins. */
  pushDir(dir: PathLike, options: PushDirOptions = {}): this {
    const root = pushRoot(this.#core, toAbsolutePath(dir), options, registry)
    this.#namespaces.set(root.path, options.namespace)
    return this.#reconfigured()
  }

  /** Leaves files or directories out. Relative patterns, here and below, start at each root. */
  ignore(...patterns: PathPatterns): this {
    this.#core.tree.ignore(patterns)
    return this.#reconfigured()
  }

  /** Makes directories add no segment to the names in them. */
  collapse(...patterns: PathPatterns): this {
    this.#core.tree.collapsed.add(patterns)
    return this.#reconfigured()
  }

  /** Keeps files or directories out of eager loads. They still load when they are read. */
  doNotEagerLoad(...patterns: PathPatterns): this {
    this.#core.tree.notEager.add(patterns)
    return this
  }

  /** Makes the name of each of these files give its whole module. */
  asModule(...patterns: PathPatterns): this {
    this.#core.tree.wholeModules.add(patterns)
    return this.#reconfigured()
  }

  /** Makes each export of these files a name of its directory, as `export *` in a barrel would. */
  asBarrel(...patterns: PathPatterns): this {
    this.#core.tree.barrels.add(patterns)
    return this.#reconfigured()
  }

  /** Names files and directories by hand, by basename without extension: `{ 'html-parser': 'HTMLParser' }`. */
  inflect(overrides: Readonly<Record<string, string>>): this {
    this.#core.tree.overrides.add(overrides)
    return this.#reconfigured()
  }

  /** Allows `reload`. It must come before `setup`. */
  enableReloading(): this {
    if (this.#core.group) return this
    if (this.#core.isSetUp) {
      throw new TypewerkError(
        'TYPEWERK_ALREADY_SET_UP',
        "can't enable reloading after setup\n  Call loader.enableReloading() before loader.setup()",
      )
    }
    this.#core.enableReloading()
    return this
  }

  /** Logs to standard output. */
  log(): this {
    this.#core.logger = (line) => console.log(line)
    return this
  }

  /** Defines the top-level names and gives the root namespace. It evaluates no file. */
  setup(): T {
    const core = this.#core
    if (core.generation) return this.root
    const caller = callerFile(this.setup)
    markBootModule(caller)
    if (caller !== undefined) core.setupFiles.add(caller)
    inspected('setup', core, () => {
      if (caller !== undefined) core.group?.pinned.add(caller)
      if (registry.has(core)) core.group?.register()
      core.open()
      core.isSetUp = true
      core.runSetupCallbacks()
    })
    return this.root
  }

  /** Loads every name. It throws what a read would throw, so it also checks the project. */
  eagerLoad({ force = false, seal = false }: EagerLoadOptions = {}): void {
    markBootModule(callerFile(this.eagerLoad))
    this.#load('eagerLoad', (core, generation) => {
      eagerLoad(core, generation, force)
      if (seal) core.sealed = true
    })
  }

  /** Loads the names in one directory, and the namespaces above it. */
  eagerLoadDir(dir: PathLike): void {
    this.#load('eagerLoadDir', (core, generation) => eagerLoadDir(core, generation, toAbsolutePath(dir)))
  }

  /** Loads the names that this loader has in a namespace, across its roots. */
  eagerLoadNamespace(namespace: object): void {
    this.#load('eagerLoadNamespace', (core, generation) => eagerLoadNamespace(core, generation, namespace))
  }

  /** Loads one managed file and gives the value of its name. */
  loadFile(file: PathLike): unknown {
    return this.#load('loadFile', (core) => loadFile(core, toAbsolutePath(file)))
  }

  /** Evaluates files or directories with top-level await allowed; with no argument, all that `eagerLoad` would. */
  async preload(...paths: ReadonlyArray<PathLike | readonly PathLike[]>): Promise<void> {
    const core = this.#core
    const callers = callerFiles(this.preload)
    await inspected('preload', core, async () => {
      if (paths.length === 0) core.requireSetup('preload')
      const wanted =
        paths.length > 0 ? paths.flat().map((path) => existing(core, toAbsolutePath(path)).path) : [EVERYTHING]
      // Before setup a reloadable file must not be taken for one that Node may keep.
      if (registry.has(core)) core.group?.register()
      for (const path of wanted) core.preloaded.add(path)
      const started = Date.now()
      await preload(core, wanted, callers)
      core.preloadMs = Math.max(core.preloadMs, Date.now() - started)
    })
  }

  /** Makes the names pending again, so that the next read runs what is on disk now. It waits for nobody. */
  reload(options: ReloadOptions = {}): void {
    if (!this.#core.group) throw new ReloadingDisabledError()
    tooling().reload([this.#core], options)
  }

  /** Removes every name. `setup` can follow. */
  unload(): void {
    if (!this.#core.isSetUp) throw new SetupRequiredError('unload')
    unload(this.#core)
  }

  /** Takes the loader out of all that loaders share, so that another may manage its directories. */
  unregister(): void {
    registry.delete(this.#core)
    this.#core.group?.unregister()
    this.#core.showGlobals()
  }

  /** Says that `dependents` must be reloaded when `path` changes, where no import or read shows it. */
  recordDependency(path: PathLike, ...dependents: readonly PathLike[]): this {
    inspected('recordDependency', this.#core, () =>
      recordDependency(this.#core, toAbsolutePath(path), dependents.map(toAbsolutePath)),
    )
    return this
  }

  /** The value of a managed name, such as `'Admin.User'`. Throws `NameError` if there is none. */
  constantize<R, C extends string>(this: WithRoot<R>, cpath: KnownCpath<R, C>): ValueAt<R, C>
  constantize(cpath: string): unknown {
    this.#core.requireSetup('constantize')
    return constantize(this.#core, cpath)
  }

  /** As `constantize`, but gives `undefined` if no file defines the name. A file that fails still throws. */
  safeConstantize<R, C extends string>(this: WithRoot<R>, cpath: C): ValueAt<R, C> | undefined
  safeConstantize(cpath: string): unknown {
    this.#core.requireSetup('safeConstantize')
    return safeConstantize(this.#core, cpath)
  }

  /** Loads the files of a namespace, and gives their values sorted by name. Plain directories and types are left out. */
  list<N extends object, Deep extends boolean = false>(
    namespace: N,
    options?: ListOptions<Deep>,
  ): Array<ListedName<ListedValue<N, Deep>>>
  list(namespace: object, { deep = false }: ListOptions = {}): ListedName[] {
    return list(this.#core, this.#core.requireSetup('list'), namespace, deep)
  }

  /** For tests: the name gives `fake` and its file is not evaluated. Call the result to restore it, or take it with `using`. */
  stub<R, C extends string>(this: WithRoot<R>, cpath: KnownCpath<R, C>, fake: Fake<ValueAt<R, C>>): Restore
  stub(cpath: string, fake: unknown): Restore {
    this.#core.requireSetup('stub')
    return stub(this.#core, cpath, fake, registry)
  }

  /** Runs at setup and after each reload; at once, if the loader is set up. */
  onSetup(callback: () => void): this {
    this.#core.onSetup.push(checkCallback(callback))
    if (this.#core.generation) inspected('onSetup', this.#core, callback)
    return this
  }

  /** Runs each time the name is loaded, or, without a cpath, each time any name is. */
  onLoad<R, C extends string>(
    this: WithRoot<R>,
    cpath: KnownCpath<R, C>,
    callback: (value: ValueAt<R, C>, abspath: string) => void,
  ): this
  onLoad(callback: (cpath: string, value: unknown, abspath: string) => void): this
  onLoad(...args: Parameters<LoaderCore['onLoad']['add']>): this {
    this.#core.onLoad.add(...args)
    return this
  }

  /** Runs before a loaded name is unloaded, or, without a cpath, before any is. */
  onUnload<R, C extends string>(
    this: WithRoot<R>,
    cpath: KnownCpath<R, C>,
    callback: (value: ValueAt<R, C>, abspath: string) => void,
  ): this
  onUnload(callback: (cpath: string, value: unknown, abspath: string) => void): this
  onUnload(...args: Parameters<LoaderCore['onUnload']['add']>): this {
    this.#core.onUnload.add(...args)
    return this
  }

  /** The roots, in the order they were pushed. */
  dirs(options: DirsOptions & { namespaces: true }): Readonly<Record<string, object | string>>
  dirs(options?: DirsOptions): readonly string[]
  dirs(options: DirsOptions = {}): readonly string[] | Readonly<Record<string, object | string>> {
    const paths = dirs(this.#core, options)
    if (!options.namespaces) return Object.freeze(paths)
    return Object.freeze(Object.fromEntries(paths.map((path) => [path, this.#namespaces.get(path) ?? this.#core.root])))
  }

  /** The cpath that a file or directory stands for, or `undefined` if it has none. It loads nothing. */
  cpathExpectedAt(path: PathLike): string | undefined {
    return cpathExpectedAt(this.#core, toAbsolutePath(path))
  }

  /** The cpath of every root, directory and file, by absolute path. It loads nothing. */
  allExpectedCpaths(): Record<string, string> {
    return allExpectedCpaths(this.#core)
  }

  isLoaded(cpath: string): boolean {
    return isLoaded(this.#core, cpath)
  }

  #load(method: InspectedMethod, load: (core: LoaderCore, generation: Generation) => unknown): unknown {
    return inspected(method, this.#core, () => load(this.#core, this.#core.requireSetup(method)))
  }

  #reconfigured(): this {
    this.#core.reconfigured = true
    return this
  }
}
