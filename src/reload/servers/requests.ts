import { explain } from '../../base/text/explanation.js'
import type { Engine } from '../engine.js'
import { describeRequest, type Log } from '../log.js'
import type { Settings } from '../options.js'
import type { RequestFacts, Rules } from '../rules.js'
import type { Hold } from '../units/unit.js'
import type { Units } from '../units/units.js'
import { VERSION_HEADER } from './error-document.js'
import { blankPage, errorPage, type Page } from './error-page.js'

/** What every server adapter needs of its Reloader. */
export class Requests {
  readonly units: Units
  /** Whether errors get a page that shows code. */
  readonly showsErrors: boolean
  /** Whether an error that nothing else would catch is answered. If not, it is thrown. */
  readonly answersErrors: boolean
  /** Whether a request whose unit can't start is answered. A hook's error is no reason to end a server. */
  readonly answersRefusals: boolean
  /** There are none with reloading off. */
  readonly #rules: Rules | undefined
  readonly #log: Log
  readonly #allowedHosts: readonly string[]
  readonly #engine: Engine
  /** Tells this Reloader's versions from those of the process before it. */
  readonly #id = Math.random().toString(36).slice(2)

  constructor(units: Units, rules: Rules | undefined, { onError, allowedHosts }: Settings, log: Log, engine: Engine) {
    this.#allowedHosts = allowedHosts
    this.#engine = engine
    this.units = units
    this.showsErrors = rules !== undefined && onError === 'show'
    this.answersRefusals = onError !== 'throw'
    this.answersErrors = rules !== undefined && this.answersRefusals
    this.#rules = rules
    this.#log = log
  }

  /** If an error page is asking whether it is out of date, the headers to answer with. That is no work of the application's. */
  answerToPage({ method, headers }: RequestFacts): Page['headers'] | undefined {
    if (method !== 'HEAD' || headers[VERSION_HEADER] === undefined || !this.showsErrors) return undefined
    this.#engine.catchUp()
    return { [VERSION_HEADER]: this.#version, 'cache-control': 'no-store' }
  }

  open(parent: Hold | undefined, request: RequestFacts): Hold {
    const skipped = this.#rules?.skips(request) ?? false
    if (skipped) this.#log.debug(() => `${describeRequest(request)} is skipped: it doesn't reload or wait for a reload`)
    return this.units.open(parent, request, skipped)
  }

  /** The response has gone, so there is nobody to throw to. */
  release(hold: Hold): void {
    this.units.release(hold)?.catch((error) => this.#log.warn('a toComplete hook threw', error))
  }

  /** Logs an error that is about to be answered, and gives the answer. */
  pageFor(error: unknown, request: RequestFacts): Page {
    this.#log.warn(`${describeRequest(request)} failed`, error)
    return this.showsErrors
      ? errorPage(explain(error), request.headers, { version: this.#version, allowedHosts: this.#allowedHosts })
      : blankPage()
  }

  get #version(): string {
    return `${this.#id}-${this.#engine.cycle.revision}`
  }
}

/** Frameworks also use errors for answers such as 404, which are theirs to give. */
export function isServerError(error: unknown): boolean {
  const { status, statusCode } = (error ?? {}) as { status?: unknown; statusCode?: unknown }
  return (status ?? statusCode ?? 500) === 500
}
