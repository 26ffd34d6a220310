import type { Node } from 'oxc-parser'
import { sourceDisk } from '../../base/disk/file-system.js'
import { readText } from '../../base/disk/read-text.js'
import { type Parsed, parseSource } from '../../compile/syntax/parse.js'
import { walk } from '../../compile/syntax/walk.js'

/** A file that can't be read is for a load to report. */
export function textOf(file: string): string {
  try {
    // `typewerk dev` takes the read of a missing file for a sign that it has just been deleted.
    return sourceDisk.kindOf(file) ? readText(file) : ''
  } catch {
    return ''
  }
}

/** The file's syntax, types included. `undefined` leaves the reporting of bad syntax to whoever loads it. */
export function syntaxOf(file: string, text = textOf(file)): Parsed | undefined {
  try {
    const parsed = parseSource(file, text)
    return parsed.error && parsed.error.code?.scope !== 'TS' ? undefined : parsed
  } catch {
    return undefined
  }
}

/** The nodes of a file, if it has the `word` at all. Most files are spared the parser by that. */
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

export function callsMethod(file: string, method: string): boolean {
  return nodesIn(file, method).some((node) => node.type === 'CallExpression' && propertyRead(node.callee) === method)
}
