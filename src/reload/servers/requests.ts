import type { Engine } from '../engine.js'
import { describeRequest, type Log } from '../log.js'
import { type RequestFacts, Rules } from '../rules.js'
import type { Hold } from '../units/unit.js'
import type { Units } from '../units/units.js'
import type { ErrorPages, Page } from './error-page.js'

/** Says nothing of the error, so it is safe in production. */
const BLANK_PAGE: Page = {
  headers: {
    'content-type': 'text/plain; charset=utf-8',
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
  },
  body: 'Internal Server Error\n',
}

/** What every server adapter needs of its Reloader. */
export class Requests {
  readonly units: Units
  readonly rules = new Rules()
  readonly isReloadingOn: boolean
  /** There are none unless errors get a page that shows code. */
  readonly pages: ErrorPages | undefined
  /** Whether an error that nothing else would catch is answered. If not, it is thrown. */
  readonly answersErrors: boolean
  /** Whether a request whose unit can't start is answered. A hook's error is no reason to end a server. */
  readonly answersRefusals: boolean
  readonly #log: Log

  /** `pages` are given if reloading is on. */
  constructor({ units, settings, log }: Engine, pages: ErrorPages | undefined) {
    this.units = units
    this.#log = log
    this.isReloadingOn = pages !== undefined
    this.pages = settings.onError === 'show' ? pages : undefined
    this.answersRefusals = settings.onError !== 'throw'
    this.answersErrors = this.isReloadingOn && this.answersRefusals
  }

  open(parent: Hold | undefined, request: RequestFacts): Hold {
    const skipped = this.isReloadingOn && this.rules.skips(request)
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
    return this.pages?.pageFor(error, request) ?? BLANK_PAGE
  }
}

/** Frameworks also use errors for answers such as 404, which are theirs to give. */
export function isServerError(error: unknown): boolean {
  const { status, statusCode } = (error ?? {}) as { status?: unknown; statusCode?: unknown }
  return (status ?? statusCode ?? 500) === 500
}
