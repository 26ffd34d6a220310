// What no plain ES module can do. Each problem says where it is, and what to do about it.
import type { Node } from 'oxc-parser'
import { TypewerkError } from '../../base/errors.js'
import { isFunction, walk, withoutParentheses } from '../../compile/syntax/walk.js'
import { propertyRead } from '../source/syntax.js'
import type { LoaderUse } from './loader-uses.js'
import type { Module } from './module.js'
import type { Binding } from './module-graph.js'
import type { Name } from './names.js'

export interface Problem {
  readonly reason: string
  readonly remedy: string
}

const MOST_SHOWN = 20

export function staticRefusal(problems: readonly Problem[]): TypewerkError {
  const shown = problems.slice(0, MOST_SHOWN).map(({ reason, remedy }) => `${reason}\n  ${remedy}`)
  const more = problems.length > MOST_SHOWN ? [`and ${problems.length - MOST_SHOWN} more`] : []
  return new TypewerkError('TYPEWERK_BUILD', `can't build a static copy: ${[...shown, ...more].join('\n')}`)
}

const BY_HAND = 'Index a namespace instead, as in App.Jobs[name]'
const IMPORT_THEM = 'Remove the call. If files must run for their effects, import them'
const REMEDIES = new Map(
  Object.entries({
    constantize: BY_HAND,
    safeConstantize: BY_HAND,
    list: 'Use Object.entries on the namespace instead',
    eagerLoad: IMPORT_THEM,
    eagerLoadAll: IMPORT_THEM,
    eagerLoadDir: IMPORT_THEM,
    eagerLoadNamespace: IMPORT_THEM,
    preload: IMPORT_THEM,
    loadFile: 'Import the file instead',
    onLoad: 'Do that work in the file itself',
    onSetup: 'Do that work after setup()',
  }),
)
const KEEP_OUT = 'Move that code to a file that the package neither exports nor imports, or build without --static'

export function needsLoader(module: Module, { place, value, methods }: LoaderUse): Problem {
  const where = module.placeOf(place.node)
  if (place.state.later && (methods.length > 0 || place.node.type === 'NewExpression'))
    return { reason: `${where} sets a loader up inside a function`, remedy: 'Do that at the top level of the module' }
  if (value.kind === 'root')
    return {
      reason: `${where} uses a loader that was not set up when the build ran its module`,
      remedy: 'Call setup() at the top level, before any name is read',
    }
  const owner = value.kind === 'loader' ? 'the loader' : value.kind
  const member = place.key === 'object' ? place.parent?.node : undefined
  const method = member?.type === 'MemberExpression' && propertyRead(member)
  if (!method)
    return {
      reason: `${where} passes ${owner} on, where the build can't follow it`,
      remedy: 'Make the loader and call its methods in plain statements at the top level',
    }
  return {
    reason: `${module.placeOf(member.property)} uses ${value.kind}.${method}, which needs a loader at run time`,
    remedy: REMEDIES.get(method) ?? KEEP_OUT,
  }
}

export function needsTypewerk(module: Module, node: Node, name: string): Problem {
  return { reason: `${module.placeOf(node)} needs ${name} from typewerk at run time`, remedy: KEEP_OUT }
}

export function changedNamespace(module: Module, node: Node, { label }: Name): Problem {
  return {
    reason: `${module.placeOf(node)} changes a member of ${label}, but the namespace of ES modules is read-only`,
    remedy: 'Give that name a file of its own, or keep what changes in an object',
  }
}

export function runsUnasked(module: Module, statement: Node): Problem {
  return {
    reason: `${module.placeOf(statement)} would run whenever the package is imported, though its file is kept out of eager loads`,
    remedy: 'Move that into a function, or give the file to loader.ignore() and export it by its path',
  }
}

export function commonJs({ path }: Module): Problem {
  return {
    reason: `${path} is CommonJS`,
    remedy: 'Compile to ES modules, as tsc does with "type": "module" in package.json',
  }
}

/** How the value of a name would differ once it is a plain export. `siblings` are the names beside it. */
export function differencesOf(
  { module, name }: Binding,
  { label, isLive }: Name,
  siblings: ReadonlyMap<string, Name>,
): Problem[] {
  const assigned = module.uses.references.find(
    (each) => each.name === name && each.assignment && each.place.state.later,
  )
  if (assigned && !isLive) {
    const reason = `${module.placeOf(assigned.place.node)} assigns to ${name}, which an import would follow, while ${label} keeps the value of its first read`
    return [{ reason, remedy: 'Keep what changes in an object, or give the file to loader.asModule()' }]
  }
  const read = siblingReadByThis(module.declarations.get(name), siblings)
  if (!read) return []
  const reason = `${module.placeOf(read)} reaches the namespace of ${label} through this, which bundlers don't keep`
  return [{ reason, remedy: `Read ${propertyRead(read)} from the root namespace, or import it` }]
}

function siblingReadByThis(declaration: Node | undefined, siblings: ReadonlyMap<string, Name>): Node | undefined {
  const value = declaration?.type === 'VariableDeclarator' ? declaration.init : declaration
  const own = value && withoutParentheses(value)
  if (own?.type !== 'FunctionDeclaration' && own?.type !== 'FunctionExpression') return undefined
  let found: Node | undefined
  walk(own, undefined, ({ node, key }) => {
    const isThis = node.type === 'MemberExpression' && node.object.type === 'ThisExpression' && key !== 'left'
    if (isThis && siblings.has(propertyRead(node) ?? '')) found ??= node
    return node === own || node.type === 'ArrowFunctionExpression' || !(isFunction(node) || node.type === 'ClassBody')
  })
  return found
}
