import { BOOT_REMEDY, circularLoad } from '../autoload/tracking/evaluation.js'
import { type Recursion, recurse } from '../base/recursion.js'
import { hasFinished, isAsyncGraph } from '../node/bridge-linking.js'
import { declaredFormat } from '../node/package-json.js'
import { isEvaluatedForGood } from './registry.js'
import { staticImportsOf } from './static-imports.js'

/** Files with no waiting left anywhere in their graph. */
const cleared = new Set<string>()

export function isPreloaded(file: string): boolean {
  return isEvaluatedForGood(file) || hasFinished(file)
}

/** The files in a graph of Node's whose top-level await is not over, dependencies first. */
export function awaitingInNode(entry: string): string[] {
  const found: string[] = []
  const seen = new Set<string>()
  function* visit(file: string): Recursion {
    if (seen.has(file) || cleared.has(file)) return
    seen.add(file)
    if (declaredFormat(file) === 'commonjs' || isPreloaded(file) || !isAsyncGraph(file)) return
    const { files, awaits } = staticImportsOf(file)
    for (const next of files) yield visit(next)
    if (awaits) found.push(file)
  }
  recurse(visit(entry))
  if (found.length === 0) for (const file of seen) cleared.add(file)
  return found
}

/** Throws if a graph of Node's waits for one of the `callers`, which wait for it in turn. */
export async function checkNoCallerIn(entry: string, callers: readonly string[], through: readonly string[]) {
  const caller = callers.length > 0 ? awaitingInNode(entry).find((file) => callers.includes(file)) : undefined
  if (caller === undefined) return
  // A caller that did not await its call of `preload` may be about to finish, and then there is no cycle.
  await new Promise(setImmediate)
  if (!hasFinished(caller)) throw circularLoad(caller, [...through, entry], BOOT_REMEDY)
}
