// What an identifier does where it stands: whether it declares a name, refers to one, or neither.

import type { Node } from 'oxc-parser'
import { isPlainName, type Visit } from '../../compile/syntax/walk.js'

/** TypeScript keeps three kinds of names apart, so the type parameter `App` hides nothing from `App.User`. */
export const VALUE = 1
export const TYPE = 2
export const NAMESPACE = 4
export const ANY = VALUE | TYPE | NAMESPACE

export interface Role {
  readonly spaces: number
  /** For a declaration, where it goes: its own scope, the one around that, or the one that holds `var`s. */
  readonly declares?: 'here' | 'around' | 'hoisted'
}

/** These open a scope for their type parameters, and their own name belongs outside it. */
const NAMED_OUTSIDE: Readonly<Record<string, number>> = {
  FunctionDeclaration: VALUE,
  TSDeclareFunction: VALUE,
  ClassDeclaration: VALUE | TYPE,
  TSInterfaceDeclaration: TYPE,
  TSTypeAliasDeclaration: TYPE,
}

const NAMED_HERE: Readonly<Record<string, number>> = {
  FunctionExpression: VALUE,
  ClassExpression: VALUE | TYPE,
  TSEnumDeclaration: ANY,
  TSEnumMember: VALUE,
  TSModuleDeclaration: VALUE | NAMESPACE,
  TSImportEqualsDeclaration: ANY,
}

export function roleOf(place: Visit): Role | undefined {
  const { key, parent } = place
  if (!parent) return undefined
  const owner = parent.node
  if (place.node.type === 'JSXIdentifier') return isJsxVariable(place) ? { spaces: VALUE } : undefined
  if (owner.type === 'TSTypeParameter' || owner.type === 'TSMappedType') return { spaces: TYPE, declares: 'here' }
  if (isPlainName(place) || key === 'imported' || key === 'exported' || key === 'parameters') return undefined
  if (key === 'local') {
    if (owner.type !== 'ExportSpecifier') return { spaces: ANY, declares: 'here' }
    return (parent.parent?.node as { source?: Node } | undefined)?.source ? undefined : { spaces: ANY }
  }
  if (owner.type === 'TSQualifiedName' && key === 'right') return undefined
  return roleInDottedName(place) ?? roleInPattern(place)
}

function isJsxVariable({ node, key, parent }: Visit): boolean {
  const isTag = parent?.node.type === 'JSXOpeningElement' || parent?.node.type === 'JSXClosingElement'
  return key === 'object' || (isTag && !/^[a-z]/.test((node as { name: string }).name))
}

/** For an identifier that stands alone or begins a dotted name, where that is no expression. */
function roleInDottedName(place: Visit): Role | undefined {
  const whole = wholeDottedName(place)
  const type = whole.parent?.node.type ?? ''
  if (whole.key === 'id' && type in NAMED_OUTSIDE) return { spaces: NAMED_OUTSIDE[type] as number, declares: 'around' }
  if (whole.key === 'id' && type in NAMED_HERE) return { spaces: NAMED_HERE[type] as number, declares: 'here' }
  if (whole.key === 'qualifier') return { spaces: 0 }
  if (isTypeName(whole)) return { spaces: whole === place ? TYPE : NAMESPACE }
  const passesAll = type === 'ExportDefaultDeclaration' || type === 'TSExportAssignment'
  return passesAll || whole.key === 'moduleReference' ? { spaces: ANY } : undefined
}

/** All of `a.b.c`, for `a` or for `a.b`. */
export function wholeDottedName<State>(part: Visit<State>): Visit<State> {
  let whole = part
  const goesOn = ({ key, parent }: Visit) =>
    parent?.node.type === 'TSQualifiedName' || (key === 'object' && parent?.node.type === 'MemberExpression')
  while (whole.parent && goesOn(whole)) whole = whole.parent
  return whole
}

export function isTypeName({ key, parent }: Visit): boolean {
  return key === 'typeName' || parent?.node.type === 'TSClassImplements' || parent?.node.type === 'TSInterfaceHeritage'
}

function roleInPattern(place: Visit): Role {
  const { key, parent } = wholePattern(place)
  if (key === 'params' || key === 'param') return { spaces: VALUE, declares: 'here' }
  if (key !== 'id' || parent?.node.type !== 'VariableDeclarator') return { spaces: VALUE }
  return {
    spaces: VALUE,
    declares: (parent.parent?.node as { kind?: string } | undefined)?.kind === 'var' ? 'hoisted' : 'here',
  }
}

/** All of `{ a: [b = 1] }`, for `b`. What is no part of a pattern comes back as it is. */
export function wholePattern<State>(part: Visit<State>): Visit<State> {
  let whole = part
  while (whole.parent && isInPattern(whole)) whole = whole.parent
  return whole
}

function isInPattern({ key, parent }: Visit): boolean {
  switch (parent?.node.type) {
    case 'Property':
      return key === 'value' && parent.parent?.node.type === 'ObjectPattern'
    case 'AssignmentPattern':
      return key === 'left'
    case 'ObjectPattern':
    case 'ArrayPattern':
    case 'RestElement':
    case 'TSParameterProperty':
      return key !== 'decorators' && key !== 'typeAnnotation'
    default:
      return false
  }
}

/** Whether something is assigned to the variable or member, alone or in a pattern. */
export function isAssigned(place: Visit): boolean {
  const { key, parent } = wholePattern(place)
  return (
    key === 'left' && ['AssignmentExpression', 'ForInStatement', 'ForOfStatement'].includes(parent?.node.type ?? '')
  )
}

/** Whether an access is part of a type, and so reads nothing at run time. */
export function isInType(place: Visit): boolean {
  return place.node.type.startsWith('TS') || isTypeName(wholeDottedName(place))
}
