import { sha256 } from '../../base/hash.js'
import { errorText } from '../../base/text/error-text.js'
import { type Explanation, explain } from '../../base/text/explanation.js'
import type { RequestFacts } from '../rules.js'
import { errorDocument, SCRIPT, VERSION_HEADER } from './error-document.js'
import { isTrustedRequest } from './trusted-request.js'

/** The headers and body of an answer with status 500. */
export interface Page {
  readonly headers: Readonly<Record<string, string>>
  readonly body: string
}

export interface PageOptions {
  /** Stands for the code that has failed. The page reloads itself when the server has other code. */
  readonly version: string
  readonly allowedHosts: readonly string[]
}

type Headers = RequestFacts['headers']

/** The error pages of one Reloader. */
export class ErrorPages {
  /** Goes up whenever work that has failed may succeed. */
  revision = 0
  /** Tells this Reloader's revisions from those of the process before it. */
  readonly #id = Math.random().toString(36).slice(2)
  readonly #allowedHosts: readonly string[]
  readonly #reloadIfSaved: () => void

  constructor(allowedHosts: readonly string[], reloadIfSaved: () => void) {
    this.#allowedHosts = allowedHosts
    this.#reloadIfSaved = reloadIfSaved
  }

  pageFor(error: unknown, { headers }: RequestFacts): Page {
    return errorPage(explain(error), headers, { version: this.#version, allowedHosts: this.#allowedHosts })
  }

  /** If a page is asking whether it is out of date, the headers to answer with. That is no work of the application's. */
  answerToPage({ method, headers }: RequestFacts): Page['headers'] | undefined {
    if (method !== 'HEAD' || headers[VERSION_HEADER] === undefined) return undefined
    this.#reloadIfSaved()
    return { [VERSION_HEADER]: this.#version, 'cache-control': 'no-store' }
  }

  get #version(): string {
    return `${this.#id}-${this.revision}`
  }
}

/** The error, its place and the code around it: as HTML if the request asks for that, else as text. */
export function errorPage(explanation: Explanation, headers: Headers, { version, allowedHosts }: PageOptions): Page {
  if (!isTrustedRequest(headers, allowedHosts)) return page('text/plain', WITHHELD)
  const extra = { [VERSION_HEADER]: version }
  if (!String(headers.accept).includes('text/html')) return page('text/plain', `${errorText(explanation)}\n`, extra)
  return page('text/html', errorDocument(explanation, version), extra)
}

const WITHHELD = `Internal Server Error

The terminal has the error. This page shows it only under localhost, an IP address, or a name in allowedHosts.
The same goes for the name that a proxy was asked under.
`

function page(type: string, body: string, extra?: Page['headers']): Page {
  const script = Buffer.from(sha256(SCRIPT), 'hex').toString('base64')
  const headers = {
    'content-type': `${type}; charset=utf-8`,
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
    'content-security-policy': `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${script}'; connect-src 'self'`,
    ...extra,
  }
  return { headers, body }
}
