import type { Node } from 'oxc-parser'
import { offsetOfToken } from '../../compile/syntax/edits.js'
import { declarationIn, declaredNames, nameOf, walk } from '../../compile/syntax/walk.js'
import { shownPath } from '../terminal.js'
import { accessIn, keyOf, methodCallIn, propertyIn, unwrapped } from '../uses/access.js'
import { isMock } from '../uses/module-mentions.js'
import type { Binding } from '../uses/scopes.js'
import { assignedName, type Source } from '../uses/source.js'
import type { Landing } from './landings.js'
import type { Plan } from './plan.js'
import { renameBinding, renameKey, respellBinding } from './rename-binding.js'

/** Makes a file export the name that its new basename gives, and brings those who import it in line. */
export function renameExport(plan: Plan, { source, gives, oldCname: from, cname: to }: Landing): void {
  if (from === to || gives === 'module') return
  const { sources } = plan.uses
  const named = gives === 'export' ? (sources.exporterOf(source, from) ?? commonJsExporter(source, from)) : undefined
  if (!named) {
    renameDefault(plan, source, from, to)
    return
  }
  if (named !== source) {
    plan.refusals.push({
      file: source.file,
      text: `gets ${from} by export *, which can't rename it. Export it by name first`,
    })
    return
  }

  const barrels = sources.all.filter((each) => sources.withStars(each).includes(source))
  for (const barrel of barrels.filter(
    (each) => sources.exporterOf(each, from) === source && sources.exporterOf(each, to),
  )) {
    const which = barrel === source ? '' : ` of ${shownPath(source.file)}`
    plan.refusals.push({ file: barrel.file, text: `exports ${to} already, so ${from}${which} can't take that name` })
  }
  if (source.table.exports.has(from)) renameInModule(plan, source, from, to)
  else renameInCommonJs(plan, source, from, to)
  for (const taken of plan.uses.imports) if (taken.exporter === source && taken.key === from) renameKey(plan, taken, to)
  for (const { source: user, place, file } of plan.uses.modules) {
    if (!barrels.some((barrel) => barrel.file === file)) continue
    if (isMock(place.node)) renameInMock(plan, user, place.node, from, to)
    else if (place.node.type === 'TSModuleDeclaration')
      renameInAugmentation(plan, user, place.node.body?.body ?? [], from, to)
  }
  for (const { source: user, place, of } of plan.uses.escapes)
    if (barrels.some((barrel) => barrel === of))
      plan.doubt(user, place.node, `takes a whole module, whose export ${from} is now ${to}`)
}

function commonJsExporter(source: Source, name: string): Source | undefined {
  const { assignments } = source
  return assignments.has(`module.exports.${name}`) || propertyIn(assignments.get('module.exports'), name)
    ? source
    : undefined
}

function renameInModule(plan: Plan, source: Source, from: string, to: string): void {
  const edits = plan.editsOf(source)
  const specifiers = source.program.body.flatMap((node) =>
    node.type === 'ExportNamedDeclaration' ? node.specifiers : [],
  )
  for (const specifier of specifiers.filter(({ exported }) => nameOf(exported) === from))
    edits.setKeys(specifier.exported, [to], specifier)
  const alias = source.table.exports.get(from)
  const binding = alias?.specifier === undefined && alias?.path[0] === from ? source.top.bindings.get(from) : undefined
  const statements = binding ? exportStatementsOf(source, binding) : []
  if (!binding || (statements.length === 0 && source.table.imports.has(from))) return
  if (renameBinding(plan, source, binding, to) || statements.length === 0) return

  // The file has another use for the new name, so the declaration keeps its own.
  const others = statements
    .flatMap(({ declaration }) => declaredNames(declaration as Node))
    .filter((name) => name !== from)
  for (const { start, declaration } of statements) {
    const keyword = offsetOfToken(source.text, 'export', Math.max(start, lastDecoratorEnd(declaration as Node, source)))
    const spaces = /^\s*/.exec(source.text.slice(keyword + 'export'.length))?.[0] ?? ''
    edits.replace({ start: keyword, end: keyword + 'export'.length + spaces.length }, '')
  }
  const isType = statements.every(({ exportKind }) => exportKind === 'type')
  const semicolon = source.program.body.some(({ end }) => source.text[end - 1] === ';') ? ';' : ''
  const list = [`${from} as ${to}`, ...new Set(others)].join(', ')
  edits.insertAfter(statements.at(-1) as Node, `export ${isType ? 'type ' : ''}{ ${list} }${semicolon}`)
  plan.doubt(
    source,
    statements[0] as Node,
    `keeps the name ${from} inside the file, which has another ${to}. It is exported as ${to}`,
  )
}

function exportStatementsOf({ program }: Source, { name }: Binding) {
  return program.body.flatMap((node) =>
    node.type === 'ExportNamedDeclaration' && node.declaration && declaredNames(node.declaration).includes(name)
      ? node
      : [],
  )
}

/** Decorators may stand before `export`, or after it. */
function lastDecoratorEnd(declaration: Node, { text }: Source): number {
  const end = 'decorators' in declaration ? declaration.decorators?.at(-1)?.end : undefined
  return end !== undefined && offsetOfToken(text, 'export', end) < offsetOfToken(text, 'class', end) ? end : 0
}

function renameInCommonJs(plan: Plan, source: Source, from: string, to: string): void {
  const edits = plan.editsOf(source)
  for (const { node } of source.places) {
    const keyNode = assignedName(node) === `module.exports.${from}` && accessIn(node)?.keyNode
    if (keyNode) edits.setKeys(keyNode, [to])
  }
  const property = propertyIn(source.assignments.get('module.exports'), from)
  if (property) edits.setKeys(property.key, [to], property)
  renameValue(plan, source, property?.value ?? source.assignments.get(`module.exports.${from}`), from, to)
}

/** A default export needs no name, but one that is called after its file goes on being so. */
function renameDefault(plan: Plan, source: Source, from: string, to: string): void {
  const alias = source.table.exports.get('default')
  const binding =
    alias?.specifier === undefined && alias?.path.join('.') === from ? source.top.bindings.get(from) : undefined
  if (!binding) renameValue(plan, source, source.assignments.get('module.exports'), from, to)
  else if (!source.table.imports.has(from) && exportStatementsOf(source, binding).length === 0)
    renameBinding(plan, source, binding, to)
}

/** For `exports.User = User`, and for `exports.User = class User {}`. */
function renameValue(plan: Plan, source: Source, value: Node | undefined, from: string, to: string): void {
  const inner = value && unwrapped(value)
  const binding = inner && source.bindings.get(('id' in inner && (inner.id as Node | null)) || inner)
  if (binding?.name === from) renameBinding(plan, source, binding, to)
}

/** `declare module './user.js' { interface User {} }` adds to the export of that name. */
function renameInAugmentation(plan: Plan, source: Source, statements: readonly Node[], from: string, to: string): void {
  for (const declaration of statements.map(declarationIn)) {
    const binding = 'id' in declaration && declaration.id ? source.bindings.get(declaration.id as Node) : undefined
    if (binding?.name === from) respellBinding(plan, source, binding, to)
  }
}

/** Renames the key in what a mock's factory returns, or in its `namedExports`. */
function renameInMock(plan: Plan, test: Source, call: Node, from: string, to: string): void {
  for (const argument of methodCallIn(call)?.args.slice(1) ?? []) {
    walk(argument, undefined, ({ node, parent }) => {
      if (node.type !== 'Property' || parent?.node.type !== 'ObjectExpression') return true
      if (keyOf(node) === from) plan.editsOf(test).setKeys(node.key, [to], node)
      return keyOf(node) === 'namedExports' || keyOf(node) === 'exports'
    })
  }
}
