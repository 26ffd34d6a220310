import { checkCallback } from '../autoload/loader/callbacks.js'
import type { LoaderCore } from '../autoload/loader/core.js'
import { coreOf } from '../autoload/loader/core-of.js'
import type { ReloadOptions } from '../autoload/loader/options.js'
import type { Loader } from '../autoload/loader.js'
import { tooling } from '../autoload/tooling.js'
import { ReloadingDisabledError, SetupRequiredError } from '../base/errors.js'
import { type PathLike, toAbsolutePath } from '../base/paths.js'
import { Chore } from '../base/timing.js'
import { Engine } from './engine.js'
import { Executor } from './executor.js'
import { loadWhatLoads } from './load-ahead.js'
import { Log } from './log.js'
import { pollingFrom, type ReloaderOptions, settingsFrom, type WatchOptions } from './options.js'
import { type RequestFacts, type RequestMatcher, Rules } from './rules.js'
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

/** Writing types walks the whole tree, which the request that follows a save should not have to wait for. */
const TYPES_DELAY_MS = 100

// biome-ignore lint/suspicious/noExplicitAny: a loader of any namespace will do
type AnyLoader = Loader<any>

/**
 * An Executor that reloads before a unit of work, if something has changed and once running work has ended. With
 * reloading off it only runs hooks.
 */
export class Reloader extends Executor {
  readonly #engine: Engine
  readonly #rules = new Rules()
  readonly #requests: Requests
  readonly #loadAhead: Chore
  readonly #writeTypes: Chore | undefined

  constructor(loaders: AnyLoader | readonly AnyLoader[], options: ReloaderOptions = {}) {
    super()
    const all = [...new Set([loaders].flat())].map(coreOf)
    if (all.length === 0) throw new TypeError('a Reloader needs at least one Loader')
    if (!all.every((core) => core.isSetUp)) throw new SetupRequiredError('new Reloader')
    const cores = all.filter((core) => core.group)
    const settings = settingsFrom(options)
    const log = new Log(all[0] as LoaderCore, options.logger)
    const { units } = this

    this.#engine = new Engine(cores, units, settings, log, cores.length > 0 ? tooling() : undefined)
    const { changes } = this.#engine
    this.#requests = new Requests(units, changes && this.#rules, settings, log, this.#engine)

    // A broken save may land before the first unit. The caller gets to finish its own setup first.
    this.#loadAhead = new Chore(() => loadWhatLoads(cores))
    if (changes && settings.onError === 'keep') this.#loadAhead.schedule(0)

    const { types } = options
    if (changes && types) {
      const chore = new Chore(tooling().keepTypesFresh(all, types === true ? undefined : toAbsolutePath(types)))
      this.#writeTypes = chore
      changes.onSourceChange = () => chore.schedule(TYPES_DELAY_MS)
      chore.schedule(0)
    }
  }

  /** Aborts when the code that is loaded now is about to be unloaded, or the Reloader is closed. Read it afresh. */
  get signal(): AbortSignal {
    return this.#engine.cycle.unloading.controller.signal
  }

  /** Learns of changes from a watcher, instead of checking every file before each unit of work. */
  async watch(options: WatchOptions = {}): Promise<void> {
    const polling = pollingFrom(options)
    if (this.#engine.cycle.isClosed) this.#engine.open()
    await this.#engine.changes?.watch(polling)
    this.#loadAhead.flush()
  }

  /** Stops watching, reloading and preparing, and aborts `signal`, so that the process can exit. */
  async close(): Promise<void> {
    this.#loadAhead.cancel()
    await this.#engine.close()
    this.#writeTypes?.flush()
  }

  /** Reloads once running work has ended, whether or not anything has changed. It rejects if that fails. */
  async reload({ only }: Pick<ReloadOptions, 'only'> = {}): Promise<void> {
    const { changes, cycle, interlock } = this.#engine
    if (!changes) throw new ReloadingDisabledError()
    const paths = only === undefined ? undefined : [only].flat().map(toAbsolutePath)
    await interlock.exclusively((drain) => cycle.reloadNow(changes, paths, drain))
  }

  /** Runs before the first unit of work, also with reloading off, and after each reload. It may be async. */
  toPrepare(hook: () => unknown): this {
    this.#engine.cycle.preparation.hooks.push(checkCallback(hook))
    return this
  }

  /** Runs when running work has ended and the old code can still be read. It may be async. */
  beforeUnload(hook: () => unknown): this {
    this.#engine.cycle.unloading.beforeUnload.push(checkCallback(hook))
    return this
  }

  /** Runs when the old code has gone, before `toPrepare`. It may be async. */
  afterUnload(hook: () => unknown): this {
    this.#engine.cycle.unloading.afterUnload.push(checkCallback(hook))
    return this
  }

  /** Calls `callback` between units when these files, directories or globs change. Without one, reloads everything. */
  watchFiles(paths: PathLike | readonly PathLike[], callback?: () => unknown): this {
    this.#engine.changes?.watchFiles(paths, callback === undefined ? undefined : checkCallback(callback))
    return this
  }

  /** These requests neither trigger nor hold up a reload. Later rules win. */
  skip(...matchers: readonly RequestMatcher[]): this {
    this.#rules.add(true, matchers)
    return this
  }

  /** These requests are not skipped. Later rules win. */
  keep(...matchers: readonly RequestMatcher[]): this {
    this.#rules.add(false, matchers)
    return this
  }

  /** Names a matcher for `skip` and `keep`, or replaces one such as `'assets'`. */
  defineMatcher(name: string, test: (request: RequestFacts) => unknown): this {
    this.#rules.define(name, test)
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
