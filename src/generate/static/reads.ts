// Follows a read such as `Shop.Billing.Invoice.create()` as far as it names a namespace's member.
import type { Node } from 'oxc-parser'
import type { Place } from '../../compile/syntax/references.js'
import { nameOf, stringValue } from '../../compile/syntax/walk.js'
import { literal } from '../generated-file.js'
import { propertyRead } from '../source/syntax.js'
import { isHolder, type Name } from './names.js'

export interface Read {
  /** The expression that gives `name`. */
  readonly place: Place
  readonly name: Name
}

/** It stops at a class with children, whose own member may have a child's name. */
export function readFrom(place: Place, name: Name): Read {
  const { parent } = place
  if (parent?.node.type === 'ParenthesizedExpression') return readFrom(parent, name)
  const child = parent && place.key === 'object' && !isHolder(name) && name.children.get(keyOf(parent.node) ?? '')
  return child && !isWritten(parent) ? readFrom(parent, child) : { place, name }
}

function keyOf(member: Node): string | undefined {
  return propertyRead(member) ?? (member.type === 'MemberExpression' ? stringValue(member.property) : undefined)
}

/** Whether the code assigns to a member of the namespace, or deletes one. */
export function changesNamespace({ place, name }: Read): boolean {
  return !name.source && place.key === 'object' && isWritten(place.parent as Place)
}

function isWritten({ node, parent, key }: Place): boolean {
  switch (parent?.node.type) {
    case 'UnaryExpression':
      return parent.node.operator === 'delete'
    case 'UpdateExpression':
    case 'ArrayPattern':
    case 'RestElement':
      return true
    case 'Property':
      return parent.node.value === node && parent.parent?.node.type === 'ObjectPattern'
    case 'AssignmentExpression':
    case 'AssignmentPattern':
    case 'ForInStatement':
    case 'ForOfStatement':
      return key === 'left'
    default:
      return false
  }
}

/** The text that takes the place of a read. `localFor` imports a name, and gives the variable that has it. */
export function readText({ place, name }: Read, localFor: (name: Name) => string): string {
  const { node, parent } = place
  const owner = parent?.node
  if (owner?.type === 'Property' && owner.shorthand) return `${nameOf(node)}: ${localFor(name)}`
  const pattern = owner?.type === 'VariableDeclarator' && place.key === 'init' ? owner.id : undefined
  return destructuredText(pattern, name, localFor)
}

/** For `const { Invoice } = Shop.Billing`, an object with that one name, so that no other file is imported. */
function destructuredText(pattern: Node | undefined, name: Name, localFor: (name: Name) => string): string {
  if (pattern?.type !== 'ObjectPattern' || name.source) return localFor(name)
  const taken = pattern.properties.map((each) => (each.type === 'Property' && !each.computed ? each : undefined))
  const keys = new Set(taken.map((each) => each && nameOf(each.key)))
  if (keys.size < taken.length || [...keys].some((key) => key === undefined || !name.children.has(key)))
    return localFor(name)
  const members = taken.flatMap((each) => {
    const child = each && name.children.get(nameOf(each.key))
    return child ? `${literal(child.cname)}: ${destructuredText(each.value, child, localFor)}` : []
  })
  return `{ ${members.join(', ')} }`
}
