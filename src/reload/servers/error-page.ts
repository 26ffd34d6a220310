import { sha256 } from '../../base/hash.js'
import { errorText } from '../../base/text/error-text.js'
import type { Explanation } from '../../base/text/explanation.js'
import { errorDocument, SCRIPT, VERSION_HEADER } from './error-document.js'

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

type Headers = Readonly<Record<string, string | string[] | undefined>>

/** Says nothing of the error, so it is safe in production. */
export function blankPage(): Page {
  return page('text/plain', 'Internal Server Error\n')
}

/** The error, its place and the code around it: as HTML if the request asks for that, else as text. */
export function errorPage(explanation: Explanation, headers: Headers, { version, allowedHosts }: PageOptions): Page {
  if (!isTrustedHost(headers[':authority'] ?? headers.host, allowedHosts)) return page('text/plain', WITHHELD)
  const extra = { [VERSION_HEADER]: version }
  if (!String(headers.accept).includes('text/html')) return page('text/plain', `${errorText(explanation)}\n`, extra)
  return page('text/html', errorDocument(explanation, version), extra)
}

const WITHHELD = `Internal Server Error

The terminal has the error. This page shows it only under localhost, an IP address, or a name in allowedHosts.
`

/** A foreign site can point a name of its own at this machine, and then read whatever is answered under that name. */
function isTrustedHost(host: unknown, allowed: readonly string[]): boolean {
  const name = /^(?:\[([\da-f:.]+)\]|([^:]+?))\.?(?::\d+)?$/.exec(String(host ?? '').toLowerCase())
  const bare = name?.[1] ?? name?.[2]
  if (bare === undefined) return false
  const matches = (pattern: string) => (pattern.startsWith('.') ? `.${bare}`.endsWith(pattern) : bare === pattern)
  return (
    process.getBuiltinModule('node:net').isIP(bare) !== 0 ||
    ['.localhost', ...allowed].some((pattern) => matches(pattern.toLowerCase()))
  )
}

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
