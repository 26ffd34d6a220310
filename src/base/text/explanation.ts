import { dirname, isAbsolute } from 'node:path'
import { fileURLToPath } from 'node:url'
import { util } from '../builtins.js'
import { readText } from '../disk/read-text.js'
import { codeOf, TypewerkError } from '../errors.js'
import { isInNodeModules } from '../paths.js'
import { codeFrame, type SourcePosition, splitLines } from './code-frame.js'

/** An error taken apart for a person. It is plain data, so another process can show it. */
export interface Explanation {
  readonly name: string
  readonly message: string
  readonly remedy: string
  /** Where in the user's own code it arose, and the lines around that. */
  readonly position: SourcePosition | undefined
  readonly frame: string
  readonly calls: readonly Call[]
  readonly causes: readonly Explanation[]
}

export interface Call {
  /** As in the stack, after `at`. */
  readonly text: string
  /** There is none for a call in Node, Typewerk or a package. */
  readonly position: SourcePosition | undefined
}

const MAX_CAUSES = 12

export function explain(error: unknown, seen = new Set<unknown>()): Explanation {
  seen.add(error)
  if (!util.types.isNativeError(error) && !(error instanceof Error)) return saying('Thrown', util.inspect(error))
  const calls = callsIn(error)
  const own = ownPosition(error)
  const position = own ?? calls.find((call) => call.position)?.position
  const nested = [...(error instanceof AggregateError ? error.errors : []), ...('cause' in error ? [error.cause] : [])]
  return {
    name: String(error.name),
    ...wordsOf(error, own !== undefined),
    position,
    frame: position ? frameAt(position) : '',
    calls,
    causes: nested.flatMap((cause) => (seen.has(cause) || seen.size > MAX_CAUSES ? [] : explain(cause, seen))),
  }
}

/** For a failure that was no thrown error. */
export function saying(name: string, message: string): Explanation {
  return { name, message, remedy: '', position: undefined, frame: '', calls: [], causes: [] }
}

export function placeOf({ file, line, column }: SourcePosition): string {
  return `${file}:${line}:${column}`
}

function wordsOf(error: Error, endsInFrame: boolean): Pick<Explanation, 'message' | 'remedy'> {
  const whole = String(error.message)
  const [first = '', ...rest] = splitLines(whole)
  if (endsInFrame) return { message: first, remedy: '' }
  // Ours give the fact first, and the way out in indented lines.
  if (error instanceof TypewerkError) return { message: first, remedy: rest.map(outdent).join('\n') }
  const isTaken = codeOf(error) === 'EADDRINUSE'
  return { message: whole, remedy: isTaken ? 'Another process has that port. Stop it, or choose another port' : '' }
}

function outdent(line: string): string {
  return line.startsWith('  ') ? line.slice(2) : line
}

function callsIn(error: Error): Call[] {
  const [message, stack] = [String(error.message), String(error.stack ?? '')]
  // A message may hold a user's text, which must not be taken for a frame and so choose the file that is shown.
  const lines = stack.includes(message) ? stack.slice(stack.indexOf(message) + message.length).split('\n') : []
  return lines
    .flatMap((line) => /^\s+at (.*)/.exec(line)?.[1] ?? [])
    .map((text) => ({ text, position: positionIn(text) }))
}

function ownPosition(error: Error): SourcePosition | undefined {
  const { file, line, column } = error as Partial<SourcePosition>
  return error instanceof SyntaxError && file && line && column ? { file, line, column } : undefined
}

function positionIn(call: string): SourcePosition | undefined {
  const [, location = '', line, column] = /^(?:async )?(?:[^/\\]*? \()?(.+?):(\d+):(\d+)\)?$/.exec(call) ?? []
  const file = location.startsWith('file:///') ? fileURLToPath(location) : location
  if (!isAbsolute(file) || isInNodeModules(file) || isTypewerk(file)) return undefined
  return { file, line: Number(line), column: Number(column) }
}

let ownDirectory: string | undefined

/** A linked copy of Typewerk is not under node_modules. */
export function isTypewerk(file: string): boolean {
  ownDirectory ??= dirname(
    import.meta.url?.startsWith('file:') ? fileURLToPath(import.meta.url) : (import.meta.url ?? ''),
  )
  return dirname(file) === ownDirectory
}

function frameAt({ file, line, column }: SourcePosition): string {
  try {
    return codeFrame(readText(file), line, column)
  } catch {
    return ''
  }
}
