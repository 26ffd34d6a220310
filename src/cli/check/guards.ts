// Code that allows for a name to be missing.

import { isFunction } from '../../compile/syntax/walk.js'
import { accessIn, unwrapped, withWrappers } from '../uses/access.js'
import type { Read } from '../uses/found.js'
import type { Place } from '../uses/scopes.js'

/** Gives a test for whether a read is a question, or follows one in its function. `missed` are all that find no name. */
export function guardsIn(missed: readonly Read[]): (read: Read) => boolean {
  const questions = missed.filter(isQuestion)
  return (read) =>
    isBehindOptional(read.place) ||
    questions.some(({ source, holder, key, place }) => {
      const { start } = read.place.node
      const isAfter = source === read.source && start >= place.node.start && start < endOfFunction(place)
      return isAfter && holder === read.holder && key === read.key
    })
}

/** Under `strict` a read throws even in a condition, so there only `in` asks. */
function isQuestion({ form, place, holder }: Read): boolean {
  if (form === 'test') return true
  const { node, key, parent } = withWrappers(place)
  const owner = parent?.node
  if ((key === 'object' || key === 'callee') && isOptional(owner)) return true
  if (holder.core.strict) return false
  if (node.type === 'Property') return node.value.type === 'AssignmentPattern'
  if (owner?.type === 'UnaryExpression') return owner.operator === 'typeof' || owner.operator === '!'
  if (owner?.type === 'LogicalExpression') return key === 'left' || parent?.key === 'test'
  const isNothing = (side: typeof node) =>
    side.type === 'Literal' ? side.value === null : 'name' in side && side.name === 'undefined'
  if (owner?.type === 'BinaryExpression') return isNothing(owner.left) || isNothing(owner.right)
  return key === 'test' && owner?.type !== 'SwitchCase'
}

/** As `User` is in `App?.Models.User`. */
function isBehindOptional({ node }: Place): boolean {
  for (let link = node, access = accessIn(link); access; link = unwrapped(access.object), access = accessIn(link))
    if (isOptional(link)) return true
  return false
}

function isOptional(node: Place['node'] | undefined): boolean {
  return (node?.type === 'MemberExpression' || node?.type === 'CallExpression') && node.optional
}

function endOfFunction({ node, parent }: Place): number {
  return parent && !isFunction(node) ? endOfFunction(parent) : node.end
}
