// Ties the loaders that the target has set up to the code that makes them. A test may make others, with other names.

import type { Node } from 'oxc-parser'
import { pathOf } from '../../compile/declarations/paths.js'
import { stringValue } from '../../compile/syntax/walk.js'
import { methodCallIn, propertyIn } from './access.js'
import type { Meaning } from './meaning.js'
import { Meanings, type Setting } from './meanings.js'
import type { Source } from './source.js'

/** The loaders, and the user's objects that roots were pushed on, by the node that makes or declares each. */
export function findMade(setting: Omit<Setting, 'made'>): Map<Node, Meaning> {
  const { sources, cores, tops } = setting
  const meanings = new Meanings({ ...setting, made: new Map() })
  /** What the file calls a method on, or passes to it. */
  const originsIn = (
    source: Source,
    method: string,
    pick: (object: Node, args: readonly Node[]) => Node | undefined,
  ) => {
    const origins = source.places.flatMap(({ node }) => {
      const call = methodCallIn(node)
      const picked = call?.key === method ? pick(call.object, call.args) : undefined
      const meaning = picked && meanings.of(source, picked)
      return meaning?.kind === 'other' ? meaning.node : []
    })
    return [...new Set(origins)]
  }

  const made = new Map<Node, Meaning>()
  const setups = [...new Set(cores.flatMap(({ setupFiles }) => [...setupFiles]))].flatMap(
    (file) => sources.at(file) ?? [],
  )
  for (const source of setups) {
    const own = cores.filter(({ setupFiles }) => setupFiles.has(source.file))
    const receivers = originsIn(source, 'setup', (object, args) => (args.length === 0 ? object : undefined))
    const makers = (receivers.some(isLoaderMaker) ? receivers.filter(isLoaderMaker) : receivers).sort(byPosition)
    for (const [index, node] of makers.entries()) {
      const inOrder = makers.length === own.length ? own[index] : undefined
      const named = own.filter(({ name }) => name === nameGivenIn(node))
      const core = named.length === 1 ? named[0] : (inOrder ?? (own.length === 1 ? own[0] : undefined))
      if (core) made.set(node, { kind: 'loader', core })
    }
  }

  // A class is told by its name. A plain object has none, so it is known only if there is no other.
  const holders = [...tops].filter(([holder]) => !cores.some(({ root }) => root === holder))
  const pushedOn = setups
    .flatMap((source) => originsIn(source, 'pushDir', (_, args) => propertyIn(args[1], 'namespace')?.value))
    .filter((node) => stringValue(node) === undefined)
  for (const [, name] of holders) {
    const isOnly = holders.length === 1 && pushedOn.length === 1
    const node = isOnly ? pushedOn[0] : pushedOn.find((each) => pathOf(each)?.[0] === name.label)
    if (node) made.set(node, { kind: 'name', name })
  }
  return made
}

function isLoaderMaker(node: Node): boolean {
  const isNew = node.type === 'NewExpression' && pathOf(node.callee)?.at(-1)?.endsWith('Loader') === true
  return isNew || methodCallIn(node)?.key === 'forPackage'
}

/** The `name` among the options of `new Loader(...)` or `Loader.forPackage(...)`. */
function nameGivenIn(maker: Node): string | undefined {
  return 'arguments' in maker ? stringValue(propertyIn(maker.arguments.at(-1), 'name')?.value) : undefined
}

function byPosition(a: Node, b: Node): number {
  return a.start - b.start
}
