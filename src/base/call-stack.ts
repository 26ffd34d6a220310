// Reads call stacks: the present one from V8's call sites, and an error's from its text.
import { dirname, isAbsolute, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { disk } from './disk/file-system.js'
import type { SourcePosition } from './text/code-frame.js'

type Boundary = (...args: never[]) => unknown

/** The calls that led to the function `boundary`, the nearest first. */
export function sitesAbove(boundary: Boundary, limit: number): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error
  const holder: { stack?: NodeJS.CallSite[] } = {}
  let sites: NodeJS.CallSite[] | undefined
  try {
    Error.prepareStackTrace = (_error, callSites) => callSites
    Error.stackTraceLimit = limit
    Error.captureStackTrace(holder, boundary)
    sites = holder.stack
  } finally {
    Error.prepareStackTrace = prepareStackTrace
    Error.stackTraceLimit = stackTraceLimit
  }
  return Array.isArray(sites) ? sites : []
}

function scriptsAbove(boundary: Boundary, limit: number): string[] {
  return [...new Set(sitesAbove(boundary, limit).map((site) => site.getFileName() ?? ''))]
}

/** V8 names a script by its path or by its URL. One such as `node:fs` has no file. */
export function fileOfScript(name: string): string | undefined {
  if (name.startsWith('file:///')) return fileURLToPath(name)
  return isAbsolute(name) ? name : undefined
}

/** Whether this script has called into Typewerk. Another tool may have wrapped the call, so three callers count. */
export function isCalledFrom(script: string): boolean {
  return scriptsAbove(isCalledFrom, 16).slice(1, 4).includes(script)
}

/** The real paths of the files on the stack above `boundary`, the nearest first, awaiting callers included. */
export function callerFiles(boundary: Boundary, limit = Number.POSITIVE_INFINITY): string[] {
  return scriptsAbove(boundary, limit)
    .flatMap((name) => fileOfScript(name) ?? [])
    .map(disk.realPath)
}

/** The file that called `boundary`. A few frames are looked at, since built-ins such as `map` have no file. */
export function callerFile(boundary: Boundary): string | undefined {
  return callerFiles(boundary, 3)[0]
}

/** One line of an error's stack. */
export interface Call {
  /** What follows `at`, such as `User.save (/srv/app/user.ts:3:9)`. */
  readonly text: string
  readonly position: SourcePosition | undefined
}

export function callsIn(error: Error): Call[] {
  const [message, stack] = [String(error.message), String(error.stack ?? '')]
  // A message may quote a request. A line in it must not pass for a call, or the request could choose the file we show.
  const lines = stack.includes(message) ? stack.slice(stack.indexOf(message) + message.length).split('\n') : []
  return lines
    .flatMap((line) => /^\s+at (.*)/.exec(line)?.[1] ?? [])
    .map((text) => ({ text, position: positionIn(text) }))
}

function positionIn(call: string): SourcePosition | undefined {
  const place = call.endsWith(')') ? call.slice(call.indexOf(' (') + 2, -1) : call.replace(/^async /, '')
  const [, script = '', line, column] = /^(.+):(\d+):(\d+)$/.exec(place) ?? []
  const file = fileOfScript(script)
  return file === undefined ? undefined : { file, line: Number(line), column: Number(column) }
}

let ownDirectory: string | undefined

/** Whether the file is one of Typewerk's own. A copy that is linked into a project is not under node_modules. */
export function isTypewerk(file: string): boolean {
  ownDirectory ??= dirname(fileOfScript(import.meta.url ?? '') ?? '')
  const directory = dirname(file)
  return directory === ownDirectory || directory === `${ownDirectory}${sep}cjs`
}
