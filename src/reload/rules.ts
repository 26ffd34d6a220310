import { checkCallback } from '../autoload/loader/callbacks.js'
import { quote } from '../base/errors.js'
import { checkOption } from './options.js'

/** A request as rules see it, the same under every framework. */
export interface RequestFacts {
  readonly method: string
  /** The path and the query. */
  readonly url: string
  readonly path: string
  /** By lower-case name. */
  readonly headers: Readonly<Record<string, string | string[] | undefined>>
  /** Node's `IncomingMessage`, or the `Request` that was given to `fetch`. */
  readonly raw: object
}

type Test = (request: RequestFacts) => unknown

/** The name of a matcher, a path prefix, a pattern for the path, or a function. */
export type RequestMatcher = 'all' | 'assets' | 'xhr' | 'forced' | (string & {}) | RegExp | Test

const ASSET = /\.(?:css|[cm]?js|map|wasm|png|jpe?g|gif|svg|ico|webp|avif|woff2?|[ot]tf|eot|mp[34]|webm|ogg|wav)$/i

const BUILT_IN: Readonly<Record<string, Test>> = {
  all: () => true,
  assets: ({ method, path }) => (method === 'GET' || method === 'HEAD') && path.includes('.') && ASSET.test(path),
  xhr: ({ headers }) =>
    String(headers['x-requested-with']).toLowerCase() === 'xmlhttprequest' || headers['sec-fetch-dest'] === 'empty',
  forced: ({ headers, url, path }) =>
    headers['force-autoload'] !== undefined || /[?&]force_autoload(?:[=&]|$)/.test(url.slice(path.length)),
}

export function requestFacts(method: string, url: string, headers: RequestFacts['headers'], raw: object): RequestFacts {
  const query = url.indexOf('?')
  return { method, url, path: query === -1 ? url : url.slice(0, query), headers, raw }
}

/** Says which requests neither trigger nor hold up a reload. */
export class Rules {
  readonly #named = new Map(Object.entries(BUILT_IN))
  /** The latest first. */
  readonly #rules: Array<{ readonly skip: boolean; readonly test: Test }> = []

  constructor() {
    this.add(true, ['/favicon.ico', 'assets'])
    this.add(false, ['forced'])
  }

  add(skip: boolean, matchers: readonly RequestMatcher[]): void {
    for (const test of matchers.map((matcher) => this.#testFor(matcher))) this.#rules.unshift({ skip, test })
  }

  define(name: string, test: Test): void {
    checkOption("a matcher's name", name, typeof name === 'string' && /^[^/]/.test(name), 'text with no leading slash')
    this.#named.set(name, checkCallback(test))
  }

  skips(request: RequestFacts): boolean {
    for (const { skip, test } of this.#rules) if (test(request)) return skip
    return false
  }

  #testFor(matcher: RequestMatcher): Test {
    if (typeof matcher === 'function') return matcher
    // Unlike `test`, `search` keeps no state in a global pattern.
    if (matcher instanceof RegExp) return ({ path }) => path.search(matcher) !== -1
    if (typeof matcher === 'string' && matcher.startsWith('/')) {
      const directory = matcher.endsWith('/') ? matcher : `${matcher}/`
      return ({ path }) => path === matcher || path.startsWith(directory)
    }
    const expected = `${[...this.#named.keys()].map(quote).join(', ')}, a path that begins with /, a RegExp or a function`
    checkOption('a matcher', matcher, this.#named.has(matcher), expected)
    return (request) => this.#named.get(matcher)?.(request)
  }
}
