// What a file does by being run, as far as its syntax shows.

import type { Node } from 'oxc-parser'
import { pathOf } from '../../compile/declarations/paths.js'
import {
  boundNames,
  declarationIn,
  declaredNames,
  isFunction,
  nameOf,
  runsLater,
  stringValue,
  walk,
  withoutParentheses,
} from '../../compile/syntax/walk.js'
import { nodesIn, propertyRead, syntaxOf } from '../../generate/source/syntax.js'

function nodesRunAtOnce(file: string): Node[] {
  const program = syntaxOf(file)?.program
  const nodes: Node[] = []
  if (program) walk(program, undefined, (visit) => !runsLater(visit) && nodes.push(visit.node) > 0)
  return nodes
}

/** Whether it calls something like `app.listen(3000)` or `serve(app)` as it loads. */
export function startsServer(file: string): boolean {
  return nodesRunAtOnce(file).some(
    (node) =>
      node.type === 'CallExpression' && ['listen', 'serve'].includes(propertyRead(node.callee) ?? nameOf(node.callee)),
  )
}

/** Clients that reach their database or queue as soon as they are made. */
const EAGER_CLIENTS = new Set([
  ...['@libsql/client', 'libsql', 'better-sqlite3', 'sqlite3', 'node:sqlite', '@electric-sql/pglite', 'level'],
  ...['drizzle-orm/libsql', 'drizzle-orm/better-sqlite3', 'drizzle-orm/pglite', 'ioredis', 'bullmq', 'bull', 'agenda'],
])
const CONNECTING = ['connect', '$connect', 'createConnection', 'migrate', 'runMigrations']

export function connects(file: string): boolean {
  const nodes = nodesRunAtOnce(file)
  const isClient = (node: Node | undefined) => EAGER_CLIENTS.has(stringValue(node) ?? '')
  const clients = nodes.flatMap((node) => {
    if (node.type === 'ImportDeclaration')
      return isClient(node.source) ? node.specifiers.map(({ local }) => local.name) : []
    if (node.type !== 'VariableDeclarator' || node.init?.type !== 'CallExpression') return []
    return isClient(node.init.arguments[0]) ? boundNames(node.id) : []
  })
  return nodes.some((node) => {
    const path = node.type === 'CallExpression' || node.type === 'NewExpression' ? pathOf(node.callee) : undefined
    return path !== undefined && (clients.includes(path[0] as string) || CONNECTING.includes(path.at(-1) as string))
  })
}

/** Whether it calls or awaits something and uses no result. */
export function acts(file: string): boolean {
  return effectsOf(file).some(({ type }) => ['CallExpression', 'AwaitExpression', 'UnaryExpression'].includes(type))
}

/** Whether it starts its own work, as `main().catch(fail)` and `await migrate()` do and `router.get(...)` doesn't. */
export function runsItself(file: string): boolean {
  const own = new Set(syntaxOf(file)?.program.body.map(declarationIn).flatMap(declaredNames))
  const isStart = (outer: Node): boolean => {
    const node = withoutParentheses(outer)
    if (node.type === 'UnaryExpression') return isStart(node.argument)
    if (node.type !== 'CallExpression') return node.type === 'AwaitExpression'
    const callee = withoutParentheses(node.callee)
    if (callee.type === 'MemberExpression')
      return ['then', 'catch', 'finally'].includes(propertyRead(callee) ?? '') || isStart(callee.object)
    return isFunction(callee) ? 'async' in callee && callee.async === true : own.has(nameOf(callee))
  }
  return effectsOf(file).some(isStart)
}

function effectsOf(file: string): Node[] {
  return nodesRunAtOnce(file).flatMap((node) => (node.type === 'ExpressionStatement' ? node.expression : []))
}

/** Whether it may export something in CommonJS's way. */
export function mentionsExports(file: string): boolean {
  return nodesIn(file, 'exports').some((node) => node.type === 'Identifier' && node.name === 'exports')
}
