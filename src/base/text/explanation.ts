import { util } from '../builtins.js'
import { type Call, callsIn, isTypewerk } from '../call-stack.js'
import { readText } from '../disk/read-text.js'
import { codeOf, TypewerkError } from '../errors.js'
import { isInNodeModules } from '../paths.js'
import { codeFrame, positionOfSyntaxError, type SourcePosition, splitLines } from './code-frame.js'

/** The parts of an error that are shown to the user. It is plain data, so another process can show it. */
export interface Explanation {
  readonly name: string
  readonly message: string
  readonly remedy: string
  /** Where in the user's own code it arose, and the lines around that. */
  readonly position: SourcePosition | undefined
  readonly frame: string
  /** Only those in the user's own code have a position. */
  readonly calls: readonly Call[]
  readonly causes: readonly Explanation[]
}

const MAX_CAUSES = 12

export function explain(error: unknown, seen = new Set<unknown>()): Explanation {
  seen.add(error)
  if (!util.types.isNativeError(error) && !(error instanceof Error)) return saying('Thrown', util.inspect(error))
  const calls = callsIn(error).map((call) => (isUsers(call) ? call : { ...call, position: undefined }))
  const own = positionOfSyntaxError(error)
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

/** An explanation for a failure without an error, such as a process that has exited. */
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
  // A TypewerkError has the fact in its first line, and the remedy in indented lines below.
  if (error instanceof TypewerkError) return { message: first, remedy: rest.map(outdent).join('\n') }
  const isTaken = codeOf(error) === 'EADDRINUSE'
  return { message: whole, remedy: isTaken ? 'Another process has that port. Stop it, or choose another port' : '' }
}

function outdent(line: string): string {
  return line.startsWith('  ') ? line.slice(2) : line
}

function isUsers({ position }: Call): boolean {
  return position !== undefined && !isInNodeModules(position.file) && !isTypewerk(position.file)
}

function frameAt({ file, line, column }: SourcePosition): string {
  try {
    return codeFrame(readText(file), line, column)
  } catch {
    return ''
  }
}
