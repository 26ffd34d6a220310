import type { Node, Program } from 'oxc-parser'
import { isAwait, isFunction, isPlainName, isTypeSyntax, runsLater, stringValue, type Visit, walk } from './walk.js'

export interface Scope {
  readonly parent: Scope | undefined
  readonly names: Set<string>
  /** Whether a `var` inside it is declared here, as in a function's body. */
  readonly holdsVars: boolean
}

interface State {
  readonly scope: Scope
  /** Whether the code runs later than the top level. */
  readonly later: boolean
  /** In a pattern: the scope that it declares in, or the expression or loop that assigns to it. */
  readonly target?: Scope | Node
}

export type Place = Visit<State>

/** A use of a variable that is declared at the top level or not at all. */
export interface Reference {
  readonly name: string
  readonly place: Place
  readonly assignment: Node | undefined
}

/** What a JavaScript program does that concerns the module around it. */
export interface Uses {
  readonly references: readonly Reference[]
  /** What the top level declares, apart from imports. */
  readonly declared: ReadonlySet<string>
  /** `import()` and `import.meta`. */
  readonly importForms: readonly Place[]
  readonly requires: ReadonlyArray<{ readonly specifier: string; readonly later: boolean }>
  /** Each property that is read by name, and whether only functions read it, and not the top level. */
  readonly properties: ReadonlyMap<string, boolean>
  readonly awaits: boolean
  /** Whether it uses `eval` or `new Function`. */
  readonly makesCode: boolean
  /** Whether it has a decorator or an `accessor`. One step lowers both. */
  readonly hasDecorators: boolean
}

const BLOCKS = new Set(['BlockStatement', 'ForStatement', 'ForInStatement', 'ForOfStatement', 'CatchClause'])
const PATTERNS = new Set([
  'ObjectPattern',
  'ArrayPattern',
  'RestElement',
  'ParenthesizedExpression',
  'TSParameterProperty',
])

export function usesIn(program: Program): Uses {
  const top: Scope = { parent: undefined, names: new Set(), holdsVars: true }
  const variables: Reference[] = []
  const importForms: Place[] = []
  const requires: Array<{ specifier: string; later: boolean }> = []
  const properties = new Map<string, boolean>()
  /** The cases of a `switch` share a scope that its subject is not in. */
  const switches = new Map<Node, Scope>()
  let awaits = false
  let makesCode = false
  let hasDecorators = false

  walk<State>(program, { scope: top, later: false }, (place) => {
    const { node, parent, key } = place
    if (node.type === 'Literal' || node.type === 'ThisExpression' || node.type === 'TemplateElement') return false
    if (node.type === 'Identifier' && isPlainName(place)) {
      if (key === 'property') properties.set(node.name, place.state.later && properties.get(node.name) !== false)
      return false
    }
    if (node.type === 'ImportDeclaration' || node.type === 'ExportAllDeclaration' || isTypeSyntax(node)) return false
    if (node.type === 'ExportNamedDeclaration' && !node.declaration) return false
    place.state = stateAt(place, switches)
    const { later, target } = place.state
    if (node.type === 'Identifier') {
      if (target && 'names' in target) target.names.add(node.name)
      else variables.push({ name: node.name, place, assignment: target })
      return false
    }
    if (node.type === 'ImportExpression' ? !node.phase : node.type === 'MetaProperty' && node.meta.name === 'import') {
      importForms.push(place)
    } else if (node.type === 'CallExpression' || node.type === 'NewExpression') {
      const callee = node.callee.type === 'MemberExpression' ? node.callee.property : node.callee
      const name = callee.type === 'Identifier' ? callee.name : ''
      const specifier = name === 'require' && callee === node.callee ? stringValue(node.arguments[0]) : undefined
      if (specifier !== undefined) requires.push({ specifier, later })
      makesCode ||= name === 'Function' || name === 'AsyncFunction' || name === 'eval'
    } else if (node.type === 'Decorator' || node.type === 'AccessorProperty') hasDecorators = true
    else if (parent && !later && isAwait(node)) awaits = true
    return true
  })

  const references = variables.filter(({ name, place }) => !isShadowed(name, place.state.scope))
  makesCode ||= references.some(({ name }) => name === 'eval')
  return { references, declared: top.names, importForms, requires, properties, awaits, makesCode, hasDecorators }
}

/** Whether something below the top level declares the name. */
function isShadowed(name: string, from: Scope): boolean {
  for (let scope = from; scope.parent; scope = scope.parent) if (scope.names.has(name)) return true
  return false
}

function scopeIn(parent: Scope, holdsVars: boolean, ...names: string[]): Scope {
  return { parent, names: new Set(names), holdsVars }
}

function stateAt(place: Place, switches: Map<Node, Scope>): State {
  const { node, parent, key, state: outer } = place
  let { scope } = outer
  if (isFunction(node))
    scope = node.type === 'ArrowFunctionExpression' ? scopeIn(scope, false) : scopeIn(scope, false, 'arguments')
  // The default of a parameter doesn't see what the body declares, so the body has a scope of its own.
  else if (
    node.type === 'StaticBlock' ||
    node.type === 'TSModuleBlock' ||
    (key === 'body' && parent && isFunction(parent.node))
  )
    scope = scopeIn(scope, true)
  else if (node.type === 'ClassExpression' || node.type === 'TSEnumBody' || BLOCKS.has(node.type))
    scope = scopeIn(scope, false)
  else if (node.type === 'SwitchCase' && parent) {
    scope = switches.get(parent.node) ?? scopeIn(scope, false)
    switches.set(parent.node, scope)
  }
  const later = outer.later || runsLater(place)
  const target = targetAt(place)
  return scope === outer.scope && later === outer.later && target === outer.target ? outer : { scope, later, target }
}

function targetAt({ parent, key, state: { scope, target } }: Place): State['target'] {
  const owner = parent?.node
  switch (owner?.type) {
    case 'VariableDeclarator': {
      if (key !== 'id') return undefined
      let home = scope
      const isVar = (parent?.parent?.node as { kind?: string } | undefined)?.kind === 'var'
      while (isVar && !home.holdsVars) home = home.parent as Scope
      return home
    }
    case 'FunctionDeclaration':
      return key === 'id' ? scope.parent : key === 'params' ? scope : undefined
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
    case 'ClassDeclaration':
    case 'ClassExpression':
    case 'CatchClause':
    case 'TSEnumDeclaration':
    case 'TSEnumMember':
    case 'TSModuleDeclaration':
      return key === 'id' || key === 'params' || key === 'param' ? scope : undefined
    case 'AssignmentExpression':
    case 'ForInStatement':
    case 'ForOfStatement':
      return key === 'left' ? owner : undefined
    case 'UpdateExpression':
      return owner
    case 'Property':
      return key === 'value' ? target : undefined
    case 'AssignmentPattern':
      return key === 'left' ? target : undefined
    default:
      return owner && PATTERNS.has(owner.type) ? target : undefined
  }
}
