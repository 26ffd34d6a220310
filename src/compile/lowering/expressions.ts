import type { Node } from 'oxc-parser'
import { CONTEXT } from '../compiled.js'
import { type Edits, literal } from '../syntax/edits.js'
import { isShadowed, type Place, type Reference, type Uses } from '../syntax/references.js'

/** Each imported variable holds a function that reads the binding. This makes every use call it. */
export function lowerImportedVariables(uses: Uses, imported: ReadonlyMap<string, unknown>, edits: Edits): void {
  for (const reference of uses.references) {
    const { name, place, assignment } = reference
    if (name === 'eval') exposeToEval(place, [...imported.keys()], edits)
    if (!imported.has(name)) continue
    spellOutShorthand(reference, edits)
    if (assignment) edits.wrap(place.node, `${CONTEXT}.constant(`, ').value')
    else if (isConstructed(place)) edits.wrap(place.node, '(', '())')
    else edits.close(place.node.end, '()')
  }
}

/** Makes each assignment to an export tell the runner, which updates the copies that Node's importers hold. */
export function reportAssignments(uses: Uses, exported: ReadonlySet<string>, edits: Edits): void {
  for (const node of laterAssignments(uses, exported)) {
    if ('body' in node) edits.wrap(node.body as Node, `{ ${CONTEXT}.live(); `, ' }')
    else edits.wrap(node, `${CONTEXT}.live(`, ')')
  }
}

export function laterAssignments({ references }: Uses, variables: ReadonlySet<string>): Set<Node> {
  const assignments = new Set<Node>()
  for (const { name, assignment, place } of references)
    if (assignment && place.state.later && variables.has(name)) assignments.add(assignment)
  return assignments
}

/** A module has no `arguments`, but the function that it is put in has. */
export function hideArguments({ references }: Uses, edits: Edits): void {
  for (const reference of references) {
    if (reference.name !== 'arguments') continue
    spellOutShorthand(reference, edits)
    edits.open(reference.place.node.start, CONTEXT)
  }
}

/** Sends `import.meta` and `import()` to the context. `method` is the member of it that takes `import()`. */
export function lowerImportForms({ importForms }: Uses, method: string, edits: Edits): void {
  // The text of a function may be sent to a worker or a browser, where there is no context.
  const callee = `(typeof ${CONTEXT} === 'undefined' ? (...a) => import(a[0], a[1]) : ${CONTEXT}.${method})`
  for (const place of importForms) {
    const { type, start, end } = place.node
    if (type === 'MetaProperty') edits.replace(start, end, `${CONTEXT}.meta`)
    // A parenthesis at the start of a statement would call the line before.
    else edits.replace(start, start + 'import'.length, startsStatement(place) ? `0, ${callee}` : callee)
  }
}

function startsStatement({ node, parent }: Place): boolean {
  for (let outer = parent; outer?.node.start === node.start; outer = outer.parent)
    if (outer.node.type === 'ExpressionStatement') return true
  return false
}

export function spellOutShorthand({ name, place }: Reference, edits: Edits): void {
  const value = place.parent?.node.type === 'AssignmentPattern' && place.key === 'left' ? place.parent : place
  const property = value.parent?.node
  if (property?.type === 'Property' && property.shorthand) edits.open(place.node.start, `[${literal(name)}]: `)
}

/** Whether it begins what follows `new`, where a call would be taken for the constructor's arguments. */
function isConstructed(place: Place): boolean {
  let outer: Place | undefined = place
  while (outer?.key === 'object' || outer?.key === 'tag') outer = outer.parent
  return outer?.key === 'callee' && outer.parent?.node.type === 'NewExpression'
}

/** Code that `eval` runs is not compiled, so it gets the imports as plain variables. */
function exposeToEval({ node, parent, key, state }: Place, imported: readonly string[], edits: Edits): void {
  const call = parent?.node
  const visible = imported.filter((name) => !isShadowed(name, state.scope))
  if (key !== 'callee' || call?.type !== 'CallExpression' || call.optional || visible.length === 0) return
  edits.wrap(node, `${CONTEXT}.withValues([${visible}], (${CONTEXT}Code, ${visible}) => `, `(${CONTEXT}Code))`)
}
