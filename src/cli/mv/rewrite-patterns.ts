// Destructuring, and the declarations of aliases.

import type { Node } from 'oxc-parser'
import { groupBy } from '../../base/group-by.js'
import { wholePattern } from '../uses/identifiers.js'
import type { Place } from '../uses/scopes.js'
import type { Site, Source } from '../uses/source.js'
import { above, labelOf } from './addresses.js'
import type { Aliases, Departure } from './aliases.js'
import { refuseGone, refuseUnreachable } from './gone.js'
import type { NewNames } from './new-names.js'
import type { Plan } from './plan.js'
import { renameKey } from './rename-binding.js'
import { spellingAt } from './root-in-scope.js'

type Text = () => string

export function rewritePatterns(plan: Plan, names: NewNames, aliases: Aliases): void {
  const reads = plan.uses.reads.filter(({ form }) => form === 'pattern')
  for (const read of reads) {
    const name = read.holder.children.get(read.key)
    const cname = name && names.of(name)?.cnames.at(-1)
    if (cname !== undefined && cname !== read.key) renameKey(plan, read, cname)
    if (name && !names.of(name) && !aliases.leaves(read.source, read.place.node))
      refuseGone(plan, read.source, read.keyNode, name)
  }

  const departures = [...aliases.departures.values()].filter(
    ({ read }) => !aliases.isIdle(read.source, valueIn(read.place.node)),
  )
  const patterns = new Map(reads.map(({ source, place }) => [place.parent as Place, source]))
  for (const [pattern, source] of patterns)
    rewritePattern(
      plan,
      aliases,
      { source, place: pattern },
      departures.filter(({ host }) => host?.pattern === pattern),
    )

  const homeless = departures.filter(({ host }) => !host)
  const declarations = new Map<Place, Source>()
  for (const { read } of homeless)
    declarations.set(wholePattern(read.place.parent as Place).parent as Place, read.source)
  for (const { source, place } of plan.uses.reads) {
    const idle = place.node.type === 'Property' ? undefined : aliases.idleDeclarationOf(source, place)
    if (idle) declarations.set(idle, source)
  }
  for (const [pattern, source] of patterns)
    if (pattern.key === 'id' && aliases.isIdle(source, pattern.node)) declarations.set(pattern.parent as Place, source)
  const idle = [...declarations].filter(([place, source]) => {
    const own = homeless.filter(({ read }) => wholePattern(read.place.parent as Place).parent === place)
    return rewriteDeclaration(plan, aliases, { source, place }, own)
  })
  for (const [{ node }, source] of new Map(idle.map(([place, source]) => [place.parent as Place, source]))) {
    const items = (node as Node & { type: 'VariableDeclaration' }).declarations
    const isIdle = (index: number) => idle.some(([place]) => place.node === items[index])
    if (items.every((_, index) => isIdle(index))) plan.editsOf(source).removeStatement(node)
    else plan.editsOf(source).removeFrom(items, isIdle)
  }
}

function valueIn(property: Node): Node {
  return (property as Node & { type: 'Property' }).value
}

/** Takes out the properties that leave, and nests those that arrive: `{ Billing: { Account } }`. */
function rewritePattern(plan: Plan, aliases: Aliases, { source, place }: Site, arrivals: readonly Departure[]): void {
  const { properties } = place.node as Node & { type: 'ObjectPattern' }
  const leaves = (index: number) => aliases.leaves(source, properties[index] as Node)
  if (arrivals.length === 0 && !properties.some((_, index) => leaves(index))) return
  const edits = plan.editsOf(source)
  const nested = () =>
    [...groupBy(arrivals, ({ host }) => String(host?.way)).values()].map((group) => {
      const inner = group.map(({ read }) => edits.render(read.place.node)).join(', ')
      return (group[0].host?.way ?? []).reduceRight((text, cname) => `${edits.escaped(cname)}: { ${text} }`, inner)
    })
  // The edits begin at the brace, since one that lay within a property would go along with it.
  const [first, last] = [properties[0] as Node, properties.at(-1) as Node]
  const opening = source.text.slice(place.node.start, first.start)
  if (properties.every((_, index) => leaves(index)))
    edits.replace({ start: place.node.start, end: last.end }, () => opening + nested().join(', '))
  else {
    edits.removeFrom(properties, leaves)
    const space = opening.slice(opening.trimEnd().length)
    edits.replace(
      { start: place.node.start, end: first.start },
      () =>
        opening +
        nested()
          .map((text) => `${text},${space || ' '}`)
          .join(''),
    )
  }
}

/** Declares the properties that no pattern can take. Gives whether that leaves a declarator to be removed. */
function rewriteDeclaration(plan: Plan, aliases: Aliases, site: Site, homeless: readonly Departure[]): boolean {
  const { source, place } = site
  const { node } = place
  const edits = plan.editsOf(source)
  if (node.type !== 'VariableDeclarator') {
    for (const { read, address } of homeless) refuseUnreachable(plan, source, read.keyNode, address)
    if (homeless.length === 0) edits.removeStatement(node)
    return false
  }
  const added = [
    ...groupBy(homeless, ({ address }) => `${labelOf(above(address))} ${address.cnames.length}`).values(),
  ].flatMap((group) => declarator(plan, site, group))
  const declaration = place.parent as Place
  const siblings = (declaration.node as Node & { type: 'VariableDeclaration' }).declarations
  const statement = declaration.parent?.node.type === 'ExportNamedDeclaration' ? declaration.parent : declaration
  const isAlone = siblings.length === 1 && ['body', 'consequent'].includes(statement.key)
  const init = node.init && { node: node.init, parent: place, key: 'init', state: place.state }
  const isIdle = init && aliases.idleDeclarationOf(source, init)

  const first = isIdle ? added.shift() : undefined
  if (first) edits.replace(node, first)
  const [keyword, ending] = [
    source.text.slice(statement.node.start, node.start),
    source.text.slice(node.end, statement.node.end),
  ]
  for (const text of added) {
    if (isAlone) edits.insertAfter(statement.node, () => keyword + text() + ending)
    else edits.insert(node.end, () => `, ${text()}`)
  }
  return Boolean(isIdle) && !first
}

/** `{ Account } = App.Billing`, for properties that go to one namespace. */
function declarator(plan: Plan, site: Site, group: readonly [Departure, ...Departure[]]): Text[] {
  const { read, address } = group[0]
  const edits = plan.editsOf(site.source)
  // A directory whose files move up into the root has become the root itself.
  const isRoot = address.cnames.length === 0
  const parts = spellingAt(plan, site, above(address), false)
  if (!parts) refuseUnreachable(plan, site.source, read.keyNode, address)
  const from = edits.escaped(parts?.join('.') ?? '')
  if (isRoot) return group.map((each) => () => `${edits.render(valueIn(each.read.place.node))} = ${from}`)
  return [() => `{ ${group.map((each) => edits.render(each.read.place.node)).join(', ')} } = ${from}`]
}
