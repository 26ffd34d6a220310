import { isAbsolute } from 'node:path'
import { fileURLToPath } from 'node:url'
import { disk } from './disk/file-system.js'

type Boundary = (...args: never[]) => unknown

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

function scriptsAbove(boundary: Boundary, limit: number): Set<string> {
  return new Set(sitesAbove(boundary, limit).map((site) => site.getFileName() ?? ''))
}

/** Whether the nearest caller outside Typewerk is in this script. A few frames are looked at, for others' wrappers. */
export function isCalledFrom(script: string): boolean {
  return [...scriptsAbove(isCalledFrom, 16)].slice(1, 4).includes(script)
}

/** The real paths of the files on the stack above `boundary`, the nearest first, awaiting callers included. */
export function callerFiles(boundary: Boundary, limit = Number.POSITIVE_INFINITY): string[] {
  return [...scriptsAbove(boundary, limit)]
    .map((name) => (name.startsWith('file:') ? fileURLToPath(name) : name))
    .filter((name) => isAbsolute(name))
    .map(disk.realPath)
}

/** The file that called `boundary`. A few frames are looked at, since built-ins such as `map` have no file. */
export function callerFile(boundary: Boundary): string | undefined {
  return callerFiles(boundary, 3)[0]
}
