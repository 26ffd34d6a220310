// Why a program has ended. A framework that fails to boot throws nothing: it prints its error and exits.
import { util } from '../../base/builtins.js'
import { splitLines } from '../../base/text/code-frame.js'
import { type Explanation, saying } from '../../base/text/explanation.js'
import { parseLine, type RunActivity } from './activity.js'
import type { Ending } from './child.js'
import { describeEnding } from './status-lines.js'

const LINES_SHOWN = 80
/** How many of the last lines may say that a port is taken. */
const LINES_OF_COMPLAINT = 3

/** What a logger such as pino writes on one line. */
interface LogRecord {
  readonly msg?: unknown
  readonly err?: { readonly stack?: unknown }
}

export function explainEnding({ crash, output }: RunActivity, ending: Ending): Explanation {
  if (crash) return crash
  const printed = linesOf(output).slice(-LINES_SHOWN).map(readable).join('\n')
  const fact = `The program ${describeEnding(ending)}.`
  return { ...saying('Stopped', printed ? `${fact} It last printed:` : fact), remedy: printed }
}

/** Whether the program's last words are about this port. */
export function blamesPort({ crash, output }: RunActivity, port: number): boolean {
  const lastWords = crash?.message ?? linesOf(output).slice(-LINES_OF_COMPLAINT).join()
  const ofNode = linesOf(output).filter((line) => line.includes('EADDRINUSE'))
  return [lastWords, ...ofNode].some((text) => text.split(/\D+/).includes(String(port)))
}

function linesOf(output: string): string[] {
  return splitLines(util.stripVTControlCharacters(output).trim())
}

/** In a line of JSON, the stack of an error would be hard to read. */
function readable(line: string): string {
  const [record] = line.startsWith('{') ? parseLine<LogRecord>(line) : []
  const stack = record?.err?.stack
  if (typeof stack !== 'string') return line
  return typeof record?.msg === 'string' && !stack.includes(record.msg) ? `${record.msg}\n${stack}` : stack
}
