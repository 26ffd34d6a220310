import type { Node } from 'oxc-parser'
import { sourceDisk } from '../../base/disk/file-system.js'
import { readText } from '../../base/disk/read-text.js'
import { type Parsed, parseSource } from '../../compile/syntax/parse.js'
import { stringValue, walk } from '../../compile/syntax/walk.js'

/** The text of a file. One that can't be read is empty here, and whoever loads it reports the error. */
export function textOf(file: string): string {
  try {
    // `typewerk dev` takes the read of a missing file for a sign that it has just been deleted.
    return sourceDisk.kindOf(file) ? readText(file) : ''
  } catch {
    return ''
  }
}

/** Several questions in a row are usually asked of one file, so the latest tree is kept. */
let latest: { file: string; text: string; parsed: Parsed } | undefined

/** The file's syntax, types included. It is `undefined` for a syntax error, which whoever loads the file reports. */
export function syntaxOf(file: string, text = textOf(file)): Parsed | undefined {
  try {
    if (latest?.file !== file || latest.text !== text) latest = { file, text, parsed: parseSource(file, text) }
  } catch {
    return undefined
  }
  return latest.parsed.error && latest.parsed.error.code?.scope !== 'TS' ? undefined : latest.parsed
}

/** All the nodes of a file whose text holds `word`, and none of any other file, which then need not be parsed. */
export function nodesIn(file: string, word: string): Node[] {
  const text = textOf(file)
  const program = text.includes(word) ? syntaxOf(file, text)?.program : undefined
  const nodes: Node[] = []
  if (program) walk(program, undefined, ({ node }) => nodes.push(node) > 0)
  return nodes
}

/** The name of the property that a node reads, as `b` in `a.b`. */
export function propertyRead(node: Node): string | undefined {
  return node.type === 'MemberExpression' && !node.computed ? node.property.name : undefined
}

/** A module that a file names by a string. */
export interface Mention {
  readonly specifier: string
  /** The string, and the statement, call or type around it. */
  readonly literal: Node
  readonly node: Node
  readonly kind: 'static' | 'import()' | 'require'
}

export function mentionIn(node: Node): Mention | undefined {
  const mention = (literal: Node | undefined, kind: Mention['kind']) => {
    const specifier = stringValue(literal)
    return literal && specifier !== undefined ? { specifier, literal, node, kind } : undefined
  }
  if (node.type === 'ImportExpression') return mention(node.source, 'import()')
  if (node.type === 'TSExternalModuleReference') return mention(node.expression, 'static')
  if ('source' in node && node.source) return mention(node.source as Node, 'static')
  const isRequire =
    node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'require'
  return isRequire ? mention(node.arguments[0], 'require') : undefined
}

export function callsMethod(file: string, method: string): boolean {
  return nodesIn(file, method).some((node) => node.type === 'CallExpression' && propertyRead(node.callee) === method)
}
