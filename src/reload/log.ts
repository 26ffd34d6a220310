import { type Logger, writeLog } from '../autoload/loader/logger.js'
import { NameError, quote } from '../base/errors.js'
import { errorText } from '../base/text/error-text.js'
import { type Explanation, explain, placeOf, saying } from '../base/text/explanation.js'
import { listFiles, paintFor, printableLines, statusLine } from '../base/text/terminal-text.js'
import type { Hook, Unit } from './units/unit.js'

interface Logging {
  readonly tag: string
  readonly logger: Logger | undefined
}

const MAX_NAMED = 5
const MAX_REMEMBERED = 1000

/** A Reloader's log. Without a logger of its own, routine lines go to its loader's, and the rest to standard error. */
export class Log {
  readonly #core: Logging
  readonly #logger: Logger | undefined
  /** The errors that have been shown in full since the last reload. */
  readonly #shown = new Set<string>()
  #printLater: (() => void) | undefined
  #isHushed = false

  constructor(core: Logging, logger: Logger | undefined) {
    this.#core = core
    this.#logger = logger
  }

  /** Ends the line on standard error for each reload, for a caller that has its own. */
  hush(): void {
    this.#isHushed = true
  }

  debug(message: () => string): void {
    const logger = this.#logger ?? this.#core.logger
    if (logger) writeLog(logger, this.#core.tag, message())
  }

  reloaded(causes: readonly string[], only: readonly string[] | undefined, ms: number): void {
    const time = `in ${Math.round(ms)} ms`
    const cause = only || causes.length === 0 ? '' : `, for ${listFiles(causes)}`
    this.debug(() => `reloaded ${only ? only.join(', ') : 'everything'} ${time}${cause}`)
    if (this.#logger || this.#core.logger || this.#isHushed) return
    this.#printLater?.()
    this.#printLater = () => {
      this.#printLater = undefined
      console.error('%s', statusLine('green', `reloaded ${time}`, listFiles(causes)))
    }
    // Writing to a terminal is slow, so the requests that have waited for the reload are served first.
    setImmediate(() => this.#printLater?.())
  }

  /** The terminal gets an error in full only once for each version of the code. */
  warn(message: string, ...errors: readonly unknown[]): void {
    const logger: (Logger & { warn?(line: string): void }) | undefined = this.#logger
    const lines = printableLines(message).split('\n')
    const texts = errors.map((error) => this.#describe(explain(error)))
    if (logger)
      writeLog(logger.warn ? logger.warn.bind(logger) : logger, this.#core.tag, [...lines, ...texts].join('\n'))
    else {
      this.#printLater?.()
      const [first = '', ...rest] = lines
      console.warn('%s', [statusLine(errors.length > 0 ? 'red' : 'yellow', first), ...rest, ...texts].join('\n'))
    }
  }

  /** Logs why code has failed to load, since the application may catch the error and say nothing. */
  loadError(error: unknown): void {
    const explanation = explain(error)
    if (this.#shown.has(summaryOf(explanation))) return
    const file = (error instanceof NameError ? error.file : undefined) ?? explanation.position?.file
    this.warn(`can't load ${file === undefined ? 'the code' : listFiles([file])}`, error)
  }

  forgetErrors(): void {
    this.#shown.clear()
  }

  overdue(units: readonly Unit[], drainTimeout: number): void {
    const paths = units.flatMap(({ subject }) => (typeof subject === 'object' ? [subject.path] : []))
    const names = [...new Set(units.map(describeUnit))]
    const more = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : ''
    const remedy =
      paths[0] === undefined
        ? 'Wrap each piece of a long task by itself, end it when reloader.signal aborts, or raise drainTimeout'
        : `If it is a stream or it calls this server, add a rule: reloader.skip(${quote(printable(paths[0]))})`
    const held = names.slice(0, MAX_NAMED).join(', ')
    this.warn(`reloading after ${drainTimeout} ms without waiting any longer for ${held}${more}\n  ${remedy}`)
  }

  #describe(explanation: Explanation): string {
    const summary = summaryOf(explanation)
    const isKnown = this.#shown.has(summary)
    if (this.#shown.size >= MAX_REMEMBERED) this.#shown.clear()
    this.#shown.add(summary)
    if (this.#logger) return errorText(explanation)
    const shown = isKnown ? saying(explanation.name, explanation.message) : explanation
    return errorText(shown, (style, text) => paintFor(process.stderr, style, text))
  }
}

/** The query is left out, since it may hold secrets. */
export function describeRequest({ method, path }: { method: string; path: string }): string {
  return printable(`${method} ${path}`)
}

function describeUnit({ subject }: Unit): string {
  if (typeof subject === 'object') return describeRequest(subject)
  if (!subject) return 'a unit that was begun by run() or in a hook'
  return `wrap(${describeHook(subject)})`
}

export function describeHook(hook: Hook): string {
  return printable(hook.name || String(hook).replace(/\s+/g, ' ').slice(0, 60))
}

function summaryOf({ name, message, position }: Explanation): string {
  return `${name} ${message} ${position && placeOf(position)}`
}

function printable(text: string): string {
  return text.slice(0, 200).replace(/\p{Cc}/gu, encodeURIComponent)
}
