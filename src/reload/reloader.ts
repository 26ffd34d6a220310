import { checkCallback } from '../autoload/loader/callbacks.js'
import type { LoaderCore } from '../autoload/loader/core.js'
import { coreOf } from '../autoload/loader/core-of.js'
import type { ReloadOptions } from '../autoload/loader/options.js'
import type { Loader } from '../autoload/loader.js'
import { tooling } from '../autoload/tooling.js'
import { ReloadingDisabledError, SetupRequiredError } from '../base/errors.js'
import { type PathLike, toAbsolutePath } from '../base/paths.js'
import { Engine } from './engine.js'
import { Executor } from './executor.js'
import { Log } from './log.js'
import { pollingFrom, type ReloaderOptions, settingsFrom, type WatchOptions } from './options.js'
import type { ReloadingEngine } from './reloading-engine.js'
import type { RequestFacts, RequestMatcher } from './rules.js'
import { expressMiddleware } from './servers/express.js'
import { fastifyPlugin } from './servers/fastify.js'
import { fetchHandler } from './servers/fetch.js'
import { koaMiddleware } from './servers/koa.js'
import { nodeHandler } from './servers/node-http.js'
import { Requests } from './servers/requests.js'
import type {
  FastifyPlugin,
  IncomingMessage,
  KoaMiddleware,
  Middleware,
  NodeRequest,
  NodeResponse,
  ServerResponse,
} from './servers/types.js'

// biome-ignore lint/suspicious/noExplicitAny: a loader of any namespace will do
type AnyLoader = Loader<any>

/**
 * An Executor that reloads before a unit of work, if something has changed and once running work has ended. With
 * reloading off it only runs hooks.
 */
export class Reloader extends Executor {
  readonly #engine: Engine
  /** The same engine, if reloading is on. */
  readonly #reloading: ReloadingEngine | undefined
  readonly #requests: Requests

  constructor(loaders: AnyLoader | readonly AnyLoader[], options: ReloaderOptions = {}) {
    super()
    const all = [...new Set([loaders].flat())].map(coreOf)
    if (all.length === 0) throw new TypeError('a Reloader needs at least one Loader')
    if (!all.every((core) => core.isSetUp)) throw new SetupRequiredError('new Reloader')
    const cores = all.filter((core) => core.group)
    const settings = settingsFrom(options)
    const log = new Log(all[0] as LoaderCore, options.logger)
    if (cores.length > 0) {
      const { keepTypesFresh, ReloadingEngine } = tooling()
      const { types } = options
      const writeTypes = types ? keepTypesFresh(all, types === true ? undefined : toAbsolutePath(types)) : undefined
      this.#reloading = new ReloadingEngine(cores, this.units, settings, log, writeTypes)
    }
    this.#engine = this.#reloading ?? new Engine(this.units, settings, log)
    this.#requests = new Requests(this.#engine, this.#reloading?.errorPages)
  }

  /** Aborts when the code that is loaded now is about to be unloaded, or the Reloader is closed. Read it afresh. */
  get signal(): AbortSignal {
    return this.#engine.controller.signal
  }

  /** Learns of changes from a watcher, instead of checking every file before each unit of work. */
  async watch(options: WatchOptions = {}): Promise<void> {
    const polling = pollingFrom(options)
    this.#engine.open()
    await this.#reloading?.watch(polling)
  }

  /** Stops watching, reloading and preparing, and aborts `signal`, so that the process can exit. */
  async close(): Promise<void> {
    await this.#engine.close()
  }

  /** Reloads once running work has ended, whether or not anything has changed. It rejects if that fails. */
  async reload({ only }: Pick<ReloadOptions, 'only'> = {}): Promise<void> {
    const engine = this.#reloading
    if (!engine) throw new ReloadingDisabledError()
    const paths = only === undefined ? undefined : [only].flat().map(toAbsolutePath)
    await engine.interlock.exclusively((drain) => engine.reloadNow(paths, drain))
  }

  /** Runs before the first unit of work, also with reloading off, and after each reload. It may be async. */
  toPrepare(hook: () => unknown): this {
    this.#engine.hooks.toPrepare.push(checkCallback(hook))
    return this
  }

  /** Runs when running work has ended and the old code can still be read. It may be async. */
  beforeUnload(hook: () => unknown): this {
    this.#engine.hooks.beforeUnload.push(checkCallback(hook))
    return this
  }

  /** Runs when the old code has gone, before `toPrepare`. It may be async. */
  afterUnload(hook: () => unknown): this {
    this.#engine.hooks.afterUnload.push(checkCallback(hook))
    return this
  }

  /** Calls `callback` between units when these files, directories or globs change. Without one, reloads everything. */
  watchFiles(paths: PathLike | readonly PathLike[], callback?: () => unknown): this {
    this.#reloading?.detector.watchFiles(paths, callback === undefined ? undefined : checkCallback(callback))
    return this
  }

  /** These requests neither trigger nor hold up a reload. Later rules win. */
  skip(...matchers: readonly RequestMatcher[]): this {
    this.#requests.rules.add(true, matchers)
    return this
  }

  /** These requests are not skipped. Later rules win. */
  keep(...matchers: readonly RequestMatcher[]): this {
    this.#requests.rules.add(false, matchers)
    return this
  }

  /** Names a matcher for `skip` and `keep`, or replaces one such as `'assets'`. */
  defineMatcher(name: string, test: (request: RequestFacts) => unknown): this {
    this.#requests.rules.define(name, test)
    return this
  }

  /** Wraps a request listener of `node:http`. */
  handler<Req extends NodeRequest = IncomingMessage, Res extends NodeResponse = ServerResponse>(
    handle: (request: Req, response: Res) => unknown,
  ): (request: Req, response: Res) => unknown {
    return nodeHandler(this.#requests, checkCallback(handle))
  }

  /** A middleware for Express or Connect. Use it before any that reads the namespace. */
  middleware(): Middleware {
    return expressMiddleware(this.#requests)
  }

  /** A middleware for Koa. Use it before any that reads the namespace. */
  koa(): KoaMiddleware {
    return koaMiddleware(this.#requests)
  }

  /** A plugin for Fastify. Register it before any hook that reads the namespace. */
  fastify(): FastifyPlugin {
    return fastifyPlugin(this.#requests)
  }

  /** Wraps a function from `Request` to `Response`, as Hono has. */
  fetch<Rest extends unknown[]>(
    handle: (request: Request, ...rest: Rest) => Response | Promise<Response>,
  ): (request: Request, ...rest: Rest) => Response | Promise<Response> {
    return fetchHandler(this.#requests, checkCallback(handle))
  }
}
