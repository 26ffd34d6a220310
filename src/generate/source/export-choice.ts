import { isAbsolute } from 'node:path'
import type { Node } from 'oxc-parser'
import { isInNodeModules } from '../../base/paths.js'
import { pathOf } from '../../compile/declarations/paths.js'
import { tryResolve } from '../../compile/project/resolve.js'
import type { Parsed } from '../../compile/syntax/parse.js'
import { nameOf, stringValue } from '../../compile/syntax/walk.js'
import { sourceExports } from './exports.js'
import { nodesIn, syntaxOf, textOf } from './syntax.js'

/** Which export gives a name its value. `replaced` is CommonJS's `module.exports =`. */
export type ExportChoice = 'named' | 'default' | 'replaced' | 'none'

/** What `expectedExport` will find in the file, judged from its text. `isOwn` says that no other file had a say. */
export function chooseExport(file: string, cname: string): { choice: ExportChoice; isOwn: boolean } {
  const text = textOf(file)
  const parsed = syntaxOf(file, text)
  // The parser lists a namespace of types as a value.
  if (parsed && !text.includes('namespace') && declaresExport(parsed, cname)) return { choice: 'named', isOwn: true }
  const found = parsed && sourceExports(file, parsed)
  // A file that is half typed keeps its name, so that one mistake doesn't show in every file that uses it.
  if (!found) return { choice: text.includes('export default') ? 'default' : 'named', isOwn: true }
  if (found.names.has(cname)) return { choice: 'named', isOwn: true }
  const isOwn = found.stars.length === 0
  if (comesByStar(file, found.stars, cname, new Set([file]))) return { choice: 'named', isOwn }
  if (found.names.has('default')) return { choice: 'default', isOwn }
  return { choice: found.names.size === 0 && isOwn ? chooseInCommonJs(file, cname) : 'none', isOwn }
}

/** The usual case, which the parser's own list shows at a third of the cost of the tree. */
function declaresExport({ module }: Parsed, cname: string): boolean {
  return module.staticExports.some(({ end: statementEnd, entries }) =>
    entries.some(({ exportName, isType, end }) => exportName.name === cname && !isType && end === statementEnd),
  )
}

function comesByStar(importer: string, stars: readonly string[], cname: string, seen: Set<string>): boolean {
  return stars.some((specifier) => {
    const file = tryResolve(specifier, importer)
    if (file === undefined || seen.has(file)) return false
    seen.add(file)
    if (!isAbsolute(file)) return cname in (process.getBuiltinModule(file) ?? {})
    const found = sourceExports(file)
    if (found?.names.has(cname) || comesByStar(file, found?.stars ?? [], cname, seen)) return true
    return isInNodeModules(file) && chooseInCommonJs(file, cname) === 'named'
  })
}

function chooseInCommonJs(file: string, cname: string): ExportChoice {
  const nodes = nodesIn(file, 'export')
  const replacements = nodes.flatMap((node) => {
    if (node.type === 'TSExportAssignment') return node.expression
    return node.type === 'AssignmentExpression' && dotted(node.left) === 'module.exports' ? node.right : []
  })
  const properties = replacements.flatMap((node) => (node.type === 'ObjectExpression' ? node.properties : []))
  const keys = [...nodes.map(keyDefinedBy), ...properties.map((node) => node.type === 'Property' && nameOf(node.key))]
  if (keys.includes(cname)) return 'named'
  if (keys.includes('default')) return 'default'
  return replacements.length > 0 ? 'replaced' : 'none'
}

/** By `exports.key =`, or by a call such as `Object.defineProperty(exports, 'key')`. */
function keyDefinedBy(node: Node): string | undefined {
  const isExports = (holder: Node | undefined) => ['exports', 'module.exports'].includes(dotted(holder))
  if (node.type === 'CallExpression') return isExports(node.arguments[0]) ? stringValue(node.arguments[1]) : undefined
  const target = node.type === 'AssignmentExpression' ? node.left : undefined
  return target?.type === 'MemberExpression' && isExports(target.object) ? pathOf(target)?.at(-1) : undefined
}

function dotted(node: Node | undefined): string {
  return (node && pathOf(node))?.join('.') ?? ''
}
