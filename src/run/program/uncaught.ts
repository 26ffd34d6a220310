// Above an uncaught error Node quotes the line that threw, which here would be compiled code under a wrong number.

import { fs, util } from '../../base/builtins.js'
import { Listeners } from '../../base/listeners.js'
import { errorText } from '../../base/text/error-text.js'
import { type Explanation, explain } from '../../base/text/explanation.js'
import { paintFor } from '../../base/text/terminal-text.js'
import { patch } from '../../node/patches.js'

/** Tells of the error that is ending the process. */
export const crashing = new Listeners<[Explanation]>()

/** A listener would show in the program, and could not keep Node from printing too. */
export function printUncaughtErrors(): void {
  if (!process.getBuiltinModule('node:worker_threads').isMainThread) return
  patch('uncaughtErrors', (isHandled, [error]) => {
    if (isHandled()) return true
    const explanation = explain(error)
    crashing.tell(explanation)
    if (isWantedByNode()) return false
    const text = errorText(explanation, (style, part) => paintFor(process.stderr, style, part))
    writeAll(`${text}${propertiesOf(error, explanation)}\n`)
    // Undocumented. Unlike `process.exit` it runs no listener, and Node has run those already.
    return Reflect.get(process, 'reallyExit').call(process, Number(process.exitCode ?? 1))
  })
}

/** A debugger stops at the error, and a report is written, only if Node goes on to end the process itself. */
function isWantedByNode(): boolean {
  const isInspected = process.features.inspector && process.getBuiltinModule('node:inspector').url() !== undefined
  return isInspected || process.report.reportOnUncaughtException
}

/** Such as `code`, or the details of a failed query. Those of a syntax error and of our own errors are in the text. */
function propertiesOf(error: unknown, { remedy, message }: Explanation): string {
  if (!(error instanceof Error) || remedy || message !== error.message) return ''
  const entries = Object.entries(error).filter(([key]) => !['name', 'message', 'stack', 'cause'].includes(key))
  return entries.length > 0 ? `\n\n${util.inspect(Object.fromEntries(entries), { depth: 4 })}` : ''
}

function writeAll(text: string): void {
  for (let bytes = Buffer.from(text); bytes.length > 0; ) {
    try {
      bytes = bytes.subarray(fs.writeSync(2, bytes))
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') return
    }
  }
}
