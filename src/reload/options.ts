import type { Logger } from '../autoload/loader/logger.js'
import type { PathLike } from '../base/paths.js'

export interface ReloaderOptions {
  /** What a change reloads: everything, or the changed files and what depends on them. Default `'all'`. */
  scope?: 'all' | 'changed'
  /** The least time between two checks for changes, in ms. With `Infinity`, only `reload()` reloads. Default 0. */
  cooldown?: number
  /** How long a reload waits for running units of work, in ms. Default 2000. */
  drainTimeout?: number
  /** What broken code leads to: an error page, the old code staying in use, or a thrown error. Default `'show'`. */
  onError?: 'show' | 'keep' | 'throw'
  /** Keeps the generated types fresh while reloading is on: at their usual path, or at this one. Default `false`. */
  types?: boolean | PathLike
  /** Gets every line; warnings by its `warn`, if it has one. Default: standard error. */
  logger?: Logger
  /** Host names under which the error page may show code. `.example.test` takes in its subdomains. Default none. */
  allowedHosts?: readonly string[]
}

export interface WatchOptions {
  /** Poll, for volumes that give no events: `true` for every 100 ms, or the interval in ms. Default `false`. */
  polling?: boolean | number
}

export type Settings = Required<
  Pick<ReloaderOptions, 'scope' | 'cooldown' | 'drainTimeout' | 'onError' | 'allowedHosts'>
>

export function settingsFrom(options: ReloaderOptions): Settings {
  const { scope = 'all', cooldown = 0, drainTimeout = 2000, onError = 'show', types = false, logger } = options
  checkOption('scope', scope, ['all', 'changed'].includes(scope), "'all' or 'changed'")
  checkOption('onError', onError, ['show', 'keep', 'throw'].includes(onError), "'show', 'keep' or 'throw'")
  for (const [name, value] of Object.entries({ cooldown, drainTimeout }))
    checkOption(name, value, typeof value === 'number' && value >= 0, 'a number of milliseconds, 0 or more')
  const isPath = types instanceof URL || (typeof types === 'string' && types !== '')
  checkOption('types', types, typeof types === 'boolean' || isPath, 'a boolean or a path')
  const canLog = logger === undefined || typeof logger === 'function' || typeof logger?.debug === 'function'
  checkOption('logger', logger, canLog, 'a function, or an object with a debug method')
  const { allowedHosts = [] } = options
  const areNames =
    Array.isArray(allowedHosts) && allowedHosts.every((host) => typeof host === 'string' && /^[^\s:/*]+$/.test(host))
  checkOption(
    'allowedHosts',
    allowedHosts,
    areNames,
    "an array of names with no port, such as ['shop.test', '.example.test']",
  )
  return { scope, cooldown, drainTimeout, onError, allowedHosts }
}

export function pollingFrom({ polling = false }: WatchOptions): boolean | number {
  const valid = typeof polling === 'boolean' || (Number.isFinite(polling) && polling > 0)
  checkOption('polling', polling, valid, 'a boolean, or a number of milliseconds above 0')
  return polling
}

export function checkOption(name: string, value: unknown, valid: boolean, expected: string): void {
  if (valid) return
  throw new TypeError(`${name} must be ${expected}, but is ${process.getBuiltinModule('node:util').inspect(value)}`)
}
