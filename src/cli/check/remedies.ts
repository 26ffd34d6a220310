import type { Tree } from '../../autoload/tree/tree.js'
import { walk } from '../../autoload/tree/walk.js'
import type { Call } from './calls.js'
import { exactPattern } from './exact-pattern.js'
import { type Fault, isNaming } from './finding.js'
import { inflections } from './inflections.js'

/** The calls that may mend the faults, and that touch no sound entry. None is among those `made`, so the search ends. */
export function remediesFor(tree: Tree, faults: readonly Fault[], made: readonly Call[]): Call[] {
  if (faults.length === 0) return []
  const entries = [...walk(tree)]
  const isMade = (method: string, subject: string) =>
    made.some((call) => call.method === method && call.subject === subject)
  const renamed = made.filter(({ method, kind }) => method === 'inflect' && kind === 'missing-export')
  const calls = inflections(tree, entries, faults, new Set(renamed.map(({ subject }) => subject))).map(
    ({ key, ...rest }): Call => ({ method: 'inflect', subject: key, ...rest }),
  )
  const inflected = new Set(calls.flatMap(({ paths }) => paths))
  for (const fault of new Map(faults.map((fault) => [fault.entry.path, fault])).values()) {
    const { entry, kind, exported } = fault
    if (inflected.has(entry.path)) continue
    const subject = exactPattern(tree, entries, entry)
    const isModule = (exported?.length || kind === 'not-a-namespace') && !isMade('asModule', subject)
    const method = kind === 'not-run' ? 'doNotEagerLoad' : isModule ? 'asModule' : 'ignore'
    const hidesFault = method === 'ignore' && !isNaming(fault)
    if (!isMade(method, subject)) calls.push({ method, subject, kind, paths: [entry.path], hidesFault })
  }
  return calls
}
