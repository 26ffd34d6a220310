import { readText } from '../../base/disk/read-text.js'
import { CircularLoadError } from '../../base/errors.js'
import { isInNodeModules } from '../../base/paths.js'
import { parseSource } from '../../compile/syntax/parse.js'
import { walk } from '../../compile/syntax/walk.js'
import { staticImportsOf } from '../static-imports.js'

/** V8 only says that a name is not initialized. Where an import cycle is the cause, this says so and shows it. */
export function explainImportCycle(error: unknown, entry: string): unknown {
  const name =
    error instanceof ReferenceError && /^Cannot access '(.+)' before initialization$/.exec(error.message)?.[1]
  if (!name) return error
  try {
    const chain = findCycle([entry], new Set(), name)
    const remedy = `The cycle uses ${name} at the top level. Use it inside a function, or move it to a file of its own`
    return chain ? new CircularLoadError(chain, remedy, { cause: error }) : error
  } catch {
    return error
  }
}

function findCycle(path: readonly string[], seen: Set<string>, name: string): string[] | undefined {
  const file = path.at(-1) as string
  seen.add(file)
  for (const next of staticImportsOf(file).files) {
    if (path.includes(next)) {
      const cycle = path.slice(path.indexOf(next))
      if (cycle.filter((member) => mentions(member, name)).length > 1) return [...cycle, next]
    } else if (!seen.has(next) && isInNodeModules(next) === isInNodeModules(file)) {
      const cycle = findCycle([...path, next], seen, name)
      if (cycle) return cycle
    }
  }
  return undefined
}

function mentions(file: string, name: string): boolean {
  const text = readText(file)
  let isMentioned = false
  walk(parseSource(file, text).program, undefined, ({ node }) => {
    isMentioned ||= node.type === 'Identifier' && node.name === name
    return !isMentioned
  })
  return isMentioned
}
