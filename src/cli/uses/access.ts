// The many ways to take a member from something, in one form.

import type { Node } from 'oxc-parser'
import { nameOf, stringValue } from '../../compile/syntax/walk.js'
import type { Place } from './scopes.js'

/** `a.b`, `a['b']` or `a[b]`: as a value, as a type or in JSX. */
export interface Access {
  readonly object: Node
  /** An identifier, a string, or what the key is computed by. */
  readonly keyNode: Node
  /** There is none if it is computed. */
  readonly key: string | undefined
}

export function accessIn(node: Node): Access | undefined {
  switch (node.type) {
    case 'MemberExpression':
      return { object: node.object, keyNode: node.property, key: keyIn(node.property, node.computed) }
    case 'JSXMemberExpression':
      return { object: node.object, keyNode: node.property, key: node.property.name }
    case 'TSQualifiedName':
      return { object: node.left, keyNode: node.right, key: node.right.name }
    case 'TSIndexedAccessType': {
      const keyNode = node.indexType.type === 'TSLiteralType' ? node.indexType.literal : node.indexType
      return { object: node.objectType, keyNode, key: stringValue(keyNode) }
    }
    default:
      return undefined
  }
}

/** The key of a property of an object, a pattern or a class, unless it is computed. */
export function keyOf(property: Node): string | undefined {
  return 'key' in property ? keyIn(property.key, 'computed' in property && property.computed) : undefined
}

function keyIn(node: Node, computed: boolean): string | undefined {
  if (node.type === 'PrivateIdentifier') return `#${node.name}`
  return computed ? stringValue(node) : nameOf(node)
}

/** For each node that only wraps another, the property which holds that one. */
const WRAPPERS = new Map(
  Object.entries({
    ParenthesizedExpression: 'expression',
    ChainExpression: 'expression',
    AwaitExpression: 'argument',
    TSNonNullExpression: 'expression',
    TSAsExpression: 'expression',
    TSSatisfiesExpression: 'expression',
    TSTypeAssertion: 'expression',
    TSParenthesizedType: 'typeAnnotation',
    TSTypeAnnotation: 'typeAnnotation',
    TSTypeQuery: 'exprName',
    TSTypeReference: 'typeName',
  }),
)

/** What `(a as T)!`, `await a` or the type `typeof a` wraps, one layer down. */
export function wrappedIn(node: Node): Node | undefined {
  const key = WRAPPERS.get(node.type)
  return key === undefined ? undefined : Reflect.get(node, key)
}

export function unwrapped(node: Node): Node {
  let inner = node
  for (let next = wrappedIn(inner); next; next = wrappedIn(inner)) inner = next
  return inner
}

/** The place with all that wraps it. */
export function withWrappers(place: Place): Place {
  let outer = place
  while (outer.parent && WRAPPERS.get(outer.parent.node.type) === outer.key) outer = outer.parent
  return outer
}

/** `object.key(...args)`. */
export interface MethodCall extends Pick<Access, 'object' | 'key'> {
  readonly args: readonly Node[]
}

export function methodCallIn(node: Node | undefined): MethodCall | undefined {
  if (node?.type !== 'CallExpression') return undefined
  const access = accessIn(unwrapped(node.callee))
  return access && { object: access.object, key: access.key, args: node.arguments }
}

/** The property that `{ key: value }` has under a key. */
export function propertyIn(object: Node | undefined, key: string) {
  const literal = object && unwrapped(object)
  if (literal?.type !== 'ObjectExpression') return undefined
  const found = literal.properties.findLast((property) => keyOf(property) === key)
  return found?.type === 'Property' ? found : undefined
}
