import type { ExportNamedDeclaration, ImportDeclaration, Node } from 'oxc-parser'
import { onDemand } from '../../base/on-demand.js'

/** A node, with the chain of its parents. */
export interface Visit<State = unknown> {
  readonly node: Node
  readonly parent: Visit<State> | undefined
  /** The property of the parent that holds it. */
  readonly key: string
  /** Starts as the parent's. What `enter` puts here, the children inherit. */
  state: State
}

/** Visits nodes in the order of the text, without recursion. Where `enter` gives false, the children are skipped. */
export function walk<State>(root: Node, state: State, enter: (visit: Visit<State>) => boolean | undefined): void {
  const { visitorKeys } = onDemand('oxc-parser')
  const pending: Visit<State>[] = [{ node: root, parent: undefined, key: '', state }]
  for (let parent = pending.pop(); parent; parent = pending.pop()) {
    if (enter(parent) === false) continue
    const keys = visitorKeys[parent.node.type] ?? []
    for (let index = keys.length - 1; index >= 0; index--) {
      const key = keys[index] as string
      const child: Node | Array<Node | null> | null | undefined = Reflect.get(parent.node, key)
      if (Array.isArray(child)) {
        for (let position = child.length - 1; position >= 0; position--) {
          const node = child[position]
          if (node) pending.push({ node, parent, key, state: parent.state })
        }
      } else if (child) pending.push({ node: child, parent, key, state: parent.state })
    }
  }
}

export function withoutParentheses(node: Node): Node {
  let inner = node
  while (inner.type === 'ParenthesizedExpression') inner = inner.expression
  return inner
}

/** TypeScript's nodes that hold code. */
const CODE = new Set([
  'TSAsExpression',
  'TSSatisfiesExpression',
  'TSNonNullExpression',
  'TSTypeAssertion',
  'TSInstantiationExpression',
  'TSParameterProperty',
  'TSExportAssignment',
  'TSModuleDeclaration',
  'TSModuleBlock',
  'TSEnumDeclaration',
  'TSEnumBody',
  'TSEnumMember',
])

export function isTypeSyntax({ type }: Node): boolean {
  return type.startsWith('TS') && !CODE.has(type)
}

export function isFunction({ type }: Node): boolean {
  return type === 'FunctionDeclaration' || type === 'FunctionExpression' || type === 'ArrowFunctionExpression'
}

/** Whether the node runs later than the code around it: a function, or the value of an instance's field. */
export function runsLater({ node, parent, key }: Visit): boolean {
  const owner = parent?.node
  const isField = owner?.type === 'PropertyDefinition' || owner?.type === 'AccessorProperty'
  return isFunction(node) || (isField && key === 'value' && !owner.static)
}

export function isAwait(node: Node): boolean {
  if (node.type === 'ForOfStatement') return node.await
  return node.type === 'AwaitExpression' || (node.type === 'VariableDeclaration' && node.kind === 'await using')
}

/** Whether an identifier is the name of a property or a label, and not a variable. */
export function isPlainName({ parent, key }: Visit): boolean {
  if (key === 'label' || parent?.node.type === 'MetaProperty') return true
  return (key === 'key' || key === 'property') && !(parent?.node as { computed?: boolean } | undefined)?.computed
}

/** An import, export or member may be named by an identifier or by a string. */
export function nameOf(node: Node): string {
  return 'name' in node ? String(node.name) : String((node as { value?: unknown }).value)
}

/** The text of a string, or of a template without `${}`. */
export function stringValue(node: Node | undefined): string | undefined {
  if (node?.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined
  return node?.type === 'TemplateLiteral' && node.quasis.length === 1 ? (node.quasis[0]?.value.cooked ?? '') : undefined
}

/** The variables that a pattern declares. */
export function boundNames(pattern: Node | null): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name]
    case 'ArrayPattern':
      return pattern.elements.flatMap(boundNames)
    case 'ObjectPattern':
      return pattern.properties.flatMap(boundNames)
    case 'Property':
      return boundNames(pattern.value)
    case 'AssignmentPattern':
      return boundNames(pattern.left)
    case 'RestElement':
      return boundNames(pattern.argument)
    default:
      return []
  }
}

/** What a statement declares, without the `export` before it. */
export function declarationIn(statement: Node): Node {
  const isExport = statement.type === 'ExportNamedDeclaration' || statement.type === 'ExportDefaultDeclaration'
  return (isExport && statement.declaration) || statement
}

/** The names that a statement declares, types included. */
export function declaredNames(node: Node): string[] {
  if (node.type === 'VariableDeclaration') return node.declarations.flatMap(({ id }) => boundNames(id))
  let id = 'id' in node ? (node.id as Node | null) : null
  while (id?.type === 'TSQualifiedName') id = id.left
  return id?.type === 'Identifier' ? [id.name] : []
}

/** Whether the statement is an import, or a list of exports from another module. */
export function hasSource(statement: Node): statement is ImportDeclaration | ExportNamedDeclaration {
  return statement.type === 'ImportDeclaration' || (statement.type === 'ExportNamedDeclaration' && !!statement.source)
}
