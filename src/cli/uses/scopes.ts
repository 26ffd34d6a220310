// Which declaration each identifier of a file refers to, types included.

import type { Node, Program } from 'oxc-parser'
import { isFunction, nameOf, type Visit, walk } from '../../compile/syntax/walk.js'
import { ANY, NAMESPACE, type Role, roleOf } from './identifiers.js'

export interface Scope {
  readonly parent: Scope | undefined
  bindings: ReadonlyMap<string, Binding>
  /** Whether a `var` inside it is declared here, as in a function's body. */
  readonly holdsVars: boolean
}

/** A node, with its parents and its scope. */
export type Place = Visit<Scope>

/** All that one scope declares under one name, such as a constant and a type. The places are identifiers. */
export interface Binding {
  readonly name: string
  readonly scope: Scope
  spaces: number
  readonly declarations: Place[]
  readonly references: Place[]
}

export interface Scopes {
  readonly top: Scope
  /** By identifier, whether that declares or refers. */
  readonly bindings: ReadonlyMap<Node, Binding>
  /** The identifiers that refer to something. */
  readonly references: readonly Place[]
  /** Those of them that refer to nothing in the file. */
  readonly globals: readonly Place[]
}

/** Most scopes declare nothing, and a package has tens of thousands. */
const NONE = new Map<string, Binding>()

const OPENS_SCOPE = new Set([
  ...['FunctionDeclaration', 'FunctionExpression', 'ArrowFunctionExpression', 'ClassDeclaration', 'ClassExpression'],
  ...['BlockStatement', 'ForStatement', 'ForInStatement', 'ForOfStatement', 'CatchClause', 'SwitchStatement'],
  ...['TSDeclareFunction', 'TSEmptyBodyFunctionExpression', 'TSFunctionType', 'TSConstructorType', 'TSMethodSignature'],
  ...['TSCallSignatureDeclaration', 'TSConstructSignatureDeclaration', 'TSInterfaceDeclaration', 'TSEnumBody'],
  ...['TSTypeAliasDeclaration', 'TSMappedType', 'TSConditionalType', 'StaticBlock', 'TSModuleBlock'],
])

/** `onPlace` gets every node that is no identifier, so that the tree is walked only once. */
export function scopesOf(program: Program, onPlace: (place: Place) => void): Scopes {
  const top: Scope = { parent: undefined, bindings: new Map(), holdsVars: true }
  const bindings = new Map<Node, Binding>()
  const references: Place[] = []
  const wanted: number[] = []
  walk(program, top, (place) => {
    const { type } = place.node
    place.state = scopeAt(place)
    if (type !== 'Identifier' && type !== 'JSXIdentifier') {
      onPlace(place)
      return true
    }
    const role = roleOf(place)
    if (role?.declares) bindings.set(place.node, declare(place, role))
    else if (role?.spaces) {
      references.push(place)
      wanted.push(role.spaces)
    }
    return true
  })

  const globals: Place[] = []
  for (const [index, place] of references.entries()) {
    const binding = lookUp(place.state, nameOf(place.node), wanted[index] as number)
    if (binding) bindings.set(place.node, binding)
    ;(binding?.references ?? globals).push(place)
  }
  return { top, bindings, references, globals }
}

export function lookUp(from: Scope, name: string, spaces: number): Binding | undefined {
  let scope = from
  for (; scope.parent; scope = scope.parent) {
    const binding = scope.bindings.get(name)
    if (binding && binding.spaces & spaces) return binding
  }
  // The generated types give the setup module's `const App` a meaning as a namespace too.
  const binding = scope.bindings.get(name)
  return binding && binding.spaces & (spaces === NAMESPACE ? ANY : spaces) ? binding : undefined
}

function scopeAt({ node, key, parent, state: outer }: Place): Scope {
  // In `switch (a) { case 1: let a }`, the subject is the outer `a`.
  const scope = key === 'discriminant' ? (outer.parent as Scope) : outer
  if (!OPENS_SCOPE.has(node.type)) return scope
  const isBody = key === 'body' && parent !== undefined && isFunction(parent.node)
  const holdsVars = isBody || node.type === 'StaticBlock' || node.type === 'TSModuleBlock'
  return { parent: scope, bindings: NONE, holdsVars }
}

function declare(place: Place, { spaces, declares }: Role): Binding {
  let scope = declares === 'around' ? (place.state.parent as Scope) : place.state
  while (declares === 'hoisted' && !scope.holdsVars) scope = scope.parent as Scope
  const name = nameOf(place.node)
  const binding = scope.bindings.get(name) ?? { name, scope, spaces, declarations: [], references: [] }
  scope.bindings = (scope.bindings === NONE ? new Map() : (scope.bindings as Map<string, Binding>)).set(name, binding)
  binding.spaces |= spaces
  binding.declarations.push(place)
  return binding
}
