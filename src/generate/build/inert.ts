import type { Node } from 'oxc-parser'
import { boundNames, declarationIn, isFunction, withoutParentheses } from '../../compile/syntax/walk.js'

/** Whether a statement only makes values of its own, as `const a = [1]` does, so that it may run at any time. */
export function isInert(statement: Node): boolean {
  const node = declarationIn(statement)
  switch (node.type) {
    case 'ImportDeclaration':
    case 'ExportAllDeclaration':
    case 'ExportNamedDeclaration':
    case 'EmptyStatement':
    case 'Literal':
      return true
    case 'ExpressionStatement':
      return node.expression.type === 'Literal' || isPlainEnum(node.expression)
    case 'UnaryExpression':
      return node.argument.type === 'Literal'
    case 'ArrayExpression':
      return node.elements.every((element) => !element || isInert(element))
    case 'ObjectExpression':
      return node.properties.every((each) => each.type === 'Property' && !each.computed && isInert(each.value))
    case 'VariableDeclaration':
      // `using` disposes of its value at the end of the module. In a task it would do so too early.
      return (
        node.kind.includes('using') ||
        node.declarations.every(({ id, init }) => id.type === 'Identifier' && (!init || isInert(init)))
      )
    case 'ClassDeclaration':
    case 'ClassExpression':
      return !node.superClass && node.body.body.every(isInertMember)
    default:
      return isFunction(node)
  }
}

function isInertMember(member: Node): boolean {
  if (member.type === 'StaticBlock' || ('computed' in member && member.computed)) return false
  return member.type !== 'PropertyDefinition' || !member.static || !member.value || isInert(member.value)
}

/** As tsc writes an enum of literals: `(function (E) { E[E.A = 0] = 'A' })(E || (E = {}))`. */
function isPlainEnum(node: Node): boolean {
  if (node.type !== 'CallExpression') return false
  const [callee, [argument]] = [withoutParentheses(node.callee), node.arguments]
  const name = argument?.type === 'LogicalExpression' && argument.left.type === 'Identifier' && argument.left.name
  if (!name || callee.type !== 'FunctionExpression' || callee.params.flatMap(boundNames).join() !== name) return false
  const isOwnMember = (target: Node): boolean =>
    target.type === 'MemberExpression' &&
    target.object.type === 'Identifier' &&
    target.object.name === name &&
    (target.property.type === 'Literal' || setsLiteral(target.property))
  const setsLiteral = (each: Node): boolean =>
    each.type === 'AssignmentExpression' && isOwnMember(each.left) && isInert(each.right)
  return callee.body?.body.every((each) => each.type === 'ExpressionStatement' && setsLiteral(each.expression)) ?? false
}
