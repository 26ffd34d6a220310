// Says which of the project's code, in which of its versions, has started something.
import { evaluation } from '../../autoload/tracking/evaluation.js'
import { registeredGroups } from '../../autoload/tracking/reload-group.js'
import { fileOfScript, isTypewerk, sitesAbove } from '../../base/call-stack.js'
import { isInNodeModules } from '../../base/paths.js'

/** A package may be many calls deep before it starts anything. */
const CALLS_SEARCHED = 40
/** A client that is made at a top level may connect this much later, with none of the project's calls on the stack. */
const CONNECTING_MS = 1000

export interface Origin {
  readonly file: string
  readonly line: number | undefined
  /** Whether the project's code started it itself. A package may start one thing that all its users share. */
  readonly isDirect: boolean
  /** Whether it was started by a file's top level, by a hook of the Reloader, or by any other code. */
  readonly during: 'load' | 'hook' | 'work'
  /** Which instance of the file it was. A hook may be in a file that has only one. */
  readonly version: number | undefined
}

export type Boundary = (...args: never[]) => unknown

/** One run of a reloadable file's top level. It is the async context of all that the top level starts. */
export interface Run {
  readonly file: string
  readonly version: number | undefined
  readonly at: number
}

/** For the ticks and lookups that a top level has scheduled. `listen` makes its socket in one. */
const inherited = new WeakMap<object, Origin>()

export function passOriginTo(resource: object, boundary: Boundary, run: Run | undefined): void {
  const origin = evaluation.reader === undefined ? undefined : originAbove(boundary, run, false)
  if (origin) inherited.set(resource, origin)
}

/** With `mayGuess`, what has no call of the project's on its stack is put down to the top level that it follows from. */
export function originAbove(
  boundary: Boundary,
  run: Run | undefined,
  isInHook: boolean,
  mayGuess = false,
): Origin | undefined {
  let isDirect = true
  const sites = sitesAbove(boundary, CALLS_SEARCHED)
  // A new listener is told of by `process.emit`, which anyone may have wrapped.
  for (const site of sites.slice(sites.findIndex((each) => each.getFunctionName() === '_addListener') + 1)) {
    const file = fileOfScript(site.getFileName() ?? '')
    if (file === undefined) continue
    // It is Typewerk's own, or that of a package or a file outside the roots which is being loaded.
    if (isTypewerk(file)) return undefined
    const version = file === run?.file ? run.version : versionOf(file)
    if (!isInNodeModules(file) && (isInHook || version !== undefined)) {
      const isLoad = file === run?.file || evaluation.reader !== undefined
      return {
        file,
        line: site.getLineNumber() ?? undefined,
        isDirect,
        version,
        during: isInHook ? 'hook' : isLoad ? 'load' : 'work',
      }
    }
    isDirect = false
  }
  if (!run || !mayGuess) return undefined
  const known = inherited.get(process.getBuiltinModule('node:async_hooks').executionAsyncResource())
  if (known) return { ...known, isDirect: known.isDirect && isDirect }
  return Date.now() - run.at < CONNECTING_MS ? { ...run, line: undefined, isDirect: false, during: 'load' } : undefined
}

const versions = new WeakMap<object, number>()
let lastVersion = 0

/** A number that no other instance of any file has. There is none unless the file is reloadable and loaded. */
export function versionOf(file: string): number | undefined {
  for (const { modules } of registeredGroups()) {
    const instances = modules.get(file)
    if (instances && !versions.has(instances)) versions.set(instances, ++lastVersion)
    if (instances) return versions.get(instances)
  }
  return undefined
}
