// Rollup runs every ES module of a bundle at the start, even one that is only required from a function. So each
// statement of a managed file that does anything becomes a task. Everywhere else a task runs at once; under Rollup it
// waits for the read of its name.

import type { Node } from 'oxc-parser'
import { type Edits, offsetOfToken } from '../../compile/syntax/edits.js'
import { boundNames, declarationIn, declaredNames, isFunction, walk } from '../../compile/syntax/walk.js'
import { isInert } from './inert.js'
import type { OutputFile } from './output.js'

/** The names that an edited file uses for the module with the queues, for adding a task, and for its default export. */
export const QUEUES = '$typewerk'
const TASK = '$task'
const DEFAULT = '$default'

/** `needs` gives, by each file's number, those that it imports. */
export function queuesText(needs: ReadonlyMap<number, readonly number[]>): string {
  return `const needs = ${JSON.stringify(Object.fromEntries(needs))}
const queues = new Map(), begun = new Set(), failures = new Map()
let hoisting = 0

export function beginHoisting() {
  hoisting++
  return () => void hoisting--
}

export function tasksOf(file) {
  const queue = hoisting > 0 ? [] : undefined
  if (queue) queues.set(file, queue)
  else run(file)
  return (task) => (queue ? queue.push(task) : task())
}

export function run(file) {
  if (failures.has(file)) throw failures.get(file)
  if (queues.size === 0 || hoisting > 0 || begun.has(file)) return
  begun.add(file)
  try {
    for (const needed of needs[file] ?? []) run(needed)
    for (const task of queues.get(file) ?? []) task()
  } catch (error) {
    failures.set(file, error)
    throw error
  }
}
`
}

/** Whether it makes a difference when the file runs. */
export function doesAnything({ parsed }: OutputFile): boolean {
  return !parsed.program.body.every(isInert)
}

/** Wraps each statement that does anything in a task. No line moves, and every binding stays at the top level. */
export function deferStatements(file: OutputFile, number: number): void {
  const { edits, text } = file
  const statements = file.parsed.program.body.filter((statement) => !isInert(statement))
  edits.open(statements[0]?.start ?? 0, `;const ${TASK} = ${QUEUES}.tasksOf(${number});`)
  for (const statement of statements) {
    const { start, end } = statement
    const inner = declarationIn(statement)
    const exported = statement.type === 'ExportNamedDeclaration' ? 'export ' : ''
    const names = declaredNames(inner).join(', ')
    if (statement.type === 'ExportDefaultDeclaration') {
      const own = inner.type === 'ClassDeclaration' && names
      const local = own || DEFAULT
      // As a property, a class with no name of its own is still called `default`.
      edits.replace(
        start,
        inner.start,
        `let ${local}; export { ${local} as default }; ${TASK}(() => { ${local} = ${own ? '' : '{ default: '}`,
      )
      edits.close(inner.end, `${own ? '' : ' }.default'} });`)
    } else if (inner.type === 'VariableDeclaration') {
      const keyword = inner.kind === 'var' ? 'var' : 'let'
      edits.replace(
        start,
        inner.declarations[0]?.start as number,
        `${exported}${keyword} ${names}; ${TASK}(() => { 0, `,
      )
      edits.close(end, ' });')
    } else if (inner.type === 'ClassDeclaration') {
      edits.replace(start, inner.start, `${exported}let ${names}; ${TASK}(() => { ${names} = `)
      edits.close(end, ' });')
    } else edits.wrap(statement, `${hoistVariables(statement, edits, text)}${TASK}(() => { `, ' });')
  }
}

/** A `var` in a block belongs to the module, and not to its task. Gives the declaration that takes its place. */
function hoistVariables(statement: Node, edits: Edits, text: string): string {
  const names: string[] = []
  walk(statement, undefined, ({ node, key }) => {
    if (node.type === 'VariableDeclaration' && node.kind === 'var') {
      names.push(...node.declarations.flatMap(({ id }) => boundNames(id)))
      const start = offsetOfToken(text, 'var', node.start)
      edits.replace(start, start + 'var'.length, key === 'left' ? '' : '0,')
    }
    return !isFunction(node) && node.type !== 'StaticBlock'
  })
  return names.length > 0 ? `var ${names.join(', ')}; ` : ''
}
