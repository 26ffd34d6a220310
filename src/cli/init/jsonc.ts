import type { Node, ObjectExpression } from 'oxc-parser'
import { parse } from '../../compile/syntax/parse.js'
import { nameOf, withoutParentheses } from '../../compile/syntax/walk.js'

/** Sets a value in JSON that has comments, and changes nothing else. `path` leads from the top object to the key. */
export function withValue(json: string, path: readonly string[], value: unknown): string {
  // In parentheses, such JSON is an expression of JavaScript.
  const text = `(${json}\n)`
  const [statement] = parse(text, 'js', false).program.body
  const newline = json.includes('\r\n') ? '\r\n' : '\n'
  const step = /^[ \t]+(?=")/m.exec(json)?.[0] ?? '  '
  if (statement?.type !== 'ExpressionStatement') return withValue(`${json}${newline}{}${newline}`, path, value)

  const splice = (start: number, end: number, added: string) =>
    `${text.slice(0, start)}${added}${text.slice(end)}`.slice(1, -2)
  const format = (keys: readonly string[], depth: number): string => {
    const [key, ...rest] = keys
    if (key === undefined) return JSON.stringify(value)
    return `{${newline}${step.repeat(depth + 1)}"${key}": ${format(rest, depth + 1)}${newline}${step.repeat(depth)}}`
  }
  const add = ({ start, end, properties }: ObjectExpression, depth: number) => {
    const indent = newline + step.repeat(depth + 1)
    const property = `"${path[depth]}": ${format(path.slice(depth + 1), depth + 1)}`
    // It goes first, where it can't come between another line and that line's comment.
    const isEmpty = properties.length === 0
    const closing = isEmpty && end === start + 2 ? newline + step.repeat(depth) : ''
    return splice(start + 1, start + 1, `${indent}${property}${isEmpty ? closing : ','}`)
  }

  let node: Node = withoutParentheses(statement.expression)
  for (const [depth, key] of path.entries()) {
    if (node.type !== 'ObjectExpression') return splice(node.start, node.end, format(path.slice(depth), depth))
    const found: Node | undefined = node.properties.findLast((each) => 'key' in each && nameOf(each.key) === key)
    if (found?.type !== 'Property') return add(node, depth)
    node = found.value
  }
  return splice(node.start, node.end, JSON.stringify(value))
}
