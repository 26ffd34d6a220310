import type { Node } from 'oxc-parser'
import { nameOf } from '../../compile/syntax/walk.js'
import type { Taken } from '../uses/found.js'
import { ANY } from '../uses/identifiers.js'
import { type Binding, lookUp, type Place, type Scope } from '../uses/scopes.js'
import type { Source } from '../uses/source.js'
import type { Plan } from './plan.js'

/** The names that a move has given to variables, so that it gives none twice. */
const claimed = new WeakMap<Source, Set<string>>()

/** Renames a variable or a type with its references. It gives false and changes nothing if another name is in the way. */
export function renameBinding(plan: Plan, source: Source, binding: Binding, name: string): boolean {
  const places = [...binding.declarations, ...binding.references]
  const wouldCapture = source.references.some(
    ({ node, state }) =>
      nameOf(node) === name && isInside(state, binding.scope) && !isOwnTo(source, node, binding.scope),
  )
  const isTag = places.some(({ node }) => node.type === 'JSXIdentifier')
  const taken = claimed.get(source) ?? new Set()
  const isHidden = places.some(({ state }) => lookUp(state, name, ANY))
  if (wouldCapture || isHidden || taken.has(name) || RESERVED.has(name) || (isTag && /^[a-z]/.test(name))) return false
  claimed.set(source, taken.add(name))
  respellBinding(plan, source, binding, name)
  return true
}

/** An identifier that has a new spelling already, as the base of a chain may, keeps that. */
export function respellBinding(plan: Plan, source: Source, { declarations, references }: Binding, name: string): void {
  const edits = plan.editsOf(source)
  for (const place of [...declarations, ...references])
    if (!edits.isRespelled(place.node)) edits.respell(place.node, name, ownerOf(place))
}

/** Changes the key that is taken. In `{ User }` the variable follows, if nothing else knows it by its name. */
export function renameKey(plan: Plan, { source, place, keyNode }: Taken, key: string): void {
  plan.editsOf(source).setKeys(keyNode, [key], place.node)
  const variable = variableIn(place.node)
  const binding = variable?.start === keyNode.start ? source.bindings.get(variable) : undefined
  if (binding?.declarations.length === 1 && binding.declarations[0]?.node === variable && !isExportedInPlace(binding))
    renameBinding(plan, source, binding, key)
}

export function isExportedInPlace({ declarations }: Binding): boolean {
  const isInExport = (place: Place | undefined, scope: Scope): boolean =>
    place !== undefined &&
    (place.node.type === 'ExportNamedDeclaration' || (place.state === scope && isInExport(place.parent, scope)))
  return declarations.some((place) => isInExport(place, place.state))
}

function variableIn(node: Node): Node | undefined {
  if (node.type === 'ImportSpecifier') return node.local
  if (node.type !== 'Property') return undefined
  return node.value.type === 'AssignmentPattern' ? node.value.left : node.value
}

/** The specifier or the property, where an identifier may stand for two names. */
export function ownerOf({ parent }: Place): Node | undefined {
  return (parent?.node.type === 'AssignmentPattern' ? parent.parent : parent)?.node
}

function isInside(scope: Scope | undefined, outer: Scope): boolean {
  return scope !== undefined && (scope === outer || isInside(scope.parent, outer))
}

/** Whether the identifier refers to something that is declared further in than `scope`. */
function isOwnTo(source: Source, node: Node, scope: Scope): boolean {
  const home = source.bindings.get(node)?.scope
  return home !== scope && isInside(home, scope)
}

const RESERVED = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public return
  static super switch this throw true try typeof var void while with yield`.split(/\s+/),
)
