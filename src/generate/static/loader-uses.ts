// Finds each place where a module uses a loader or a root namespace.
import type { Node } from 'oxc-parser'
import type { Place, Reference } from '../../compile/syntax/references.js'
import { propertyRead } from '../source/syntax.js'
import type { LoaderValue, LoaderValues } from './loader-values.js'
import type { Module } from './module.js'

/** The longest expression that gives a loader or its root, such as all of `Loader.forPackage().ignore('x').setup()`. */
export interface LoaderUse {
  readonly place: Place
  readonly value: LoaderValue
  /** The methods that it calls on the way. */
  readonly methods: readonly string[]
}

export function loaderUsesIn(module: Module, values: LoaderValues): LoaderUse[] {
  return module.uses.references.flatMap((reference) => useFrom(reference, module, values) ?? [])
}

function useFrom({ place: start, name }: Reference, module: Module, values: LoaderValues): LoaderUse | undefined {
  const first = values.ofName(module, name)
  let use: LoaderUse | undefined = first && { place: start, value: first, methods: [] }
  for (let place = start; place.parent && leadsTo(place); place = place.parent) {
    const { node } = place.parent
    const value = values.of(module, node)
    const method = node.type === 'CallExpression' ? propertyRead(node.callee) : undefined
    if (value) use = { place: place.parent, value, methods: [...(use?.methods ?? []), ...(method ? [method] : [])] }
    else if (place.parent.key !== 'callee') break
  }
  return use
}

function leadsTo({ key, parent }: Place): boolean {
  return key === 'object' || key === 'callee' || parent?.node.type === 'ParenthesizedExpression'
}

/** The statement or the declarator that does nothing but set a loader up, or give it or its root a name. */
export function setupAround({ place, value }: LoaderUse): Node | undefined {
  if (!('made' in value) || place.state.later) return undefined
  const around = value.kind === 'loader' ? (preloadAround(place) ?? place) : place
  const { node, parent } = around.parent as Place
  if (node.type === 'ExpressionStatement' || node.type === 'ExportDefaultDeclaration') return node
  const isTopLevel = ['Program', 'ExportNamedDeclaration'].includes(parent?.parent?.node.type ?? '')
  const isNaming = node.type === 'VariableDeclarator' && place.key === 'init' && node.id.type === 'Identifier'
  return around === place && isNaming && isTopLevel ? node : undefined
}

/** `await loader.preload(…)` has no work left, since an import waits for top-level await by itself. */
function preloadAround({ parent: member }: Place): Place | undefined {
  const call = member && propertyRead(member.node) === 'preload' && member.key === 'callee' ? member.parent : undefined
  // With no argument it is an eager load.
  const hasPaths = call?.node.type === 'CallExpression' && call.node.arguments.length > 0
  return hasPaths && call.parent?.node.type === 'AwaitExpression' ? call.parent : undefined
}
