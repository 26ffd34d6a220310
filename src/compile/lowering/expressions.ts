import type { Node } from 'oxc-parser'
import { CONTEXT } from '../compiled.js'
import { type Edits, literal } from '../syntax/edits.js'
import type { Place, Reference, Uses } from '../syntax/references.js'

/**
 * Turns each use of an import into `(rate = __tw.imports[0]())`. The call reads the exporter's variable as it is at that
 * moment, which nothing else could do for a module that Node runs. The assignment is for people: V8's messages print
 * only its left side, and a debugger finds the value under the user's name.
 */
export function lowerImportedVariables(uses: Uses, imported: ReadonlyMap<string, unknown>, edits: Edits): void {
  const indexes = new Map([...imported.keys()].map((name, index) => [name, index]))
  for (const reference of uses.references) {
    const { name, place, assignment } = reference
    const index = indexes.get(name)
    if (index === undefined) continue
    spellOutShorthand(reference, edits)
    if (assignment) edits.replace(place.node.start, place.node.end, `${CONTEXT}.constant(${index}).value`)
    else edits.wrap(place.node, parenthesisAt(place), ` = ${CONTEXT}.imports[${index}]())`)
  }
}

/** Code that `eval` runs is not compiled and reads the variables of the imports, so they are updated before it. */
export function updateImportsForEval({ references }: Uses, edits: Edits): void {
  for (const { name, place } of references) {
    const call = place.parent?.node
    const code = name === 'eval' && place.key === 'callee' && call?.type === 'CallExpression' && call.arguments[0]
    if (code && code.type !== 'SpreadElement') edits.wrap(code, `(${CONTEXT}.showImports(), `, ')')
  }
}

/** Makes each assignment to an export tell the runner, which updates the copies that Node and debuggers see. */
export function reportAssignments({ references }: Uses, exported: ReadonlySet<string>, edits: Edits): void {
  const assigning = references.filter((reference) => assignsLater(reference) && exported.has(reference.name))
  for (const node of new Set(assigning.map(({ assignment }) => assignment as Node))) {
    if ('body' in node) edits.wrap(node.body as Node, `{ ${CONTEXT}.live(); `, ' }')
    else edits.wrap(node, `${CONTEXT}.live(`, ')')
  }
}

/** Whether it is an assignment inside a function, which may run after importers have read the variable. */
export function assignsLater({ assignment, place }: Reference): boolean {
  return assignment !== undefined && place.state.later
}

/** A module has no `arguments`, but the function that it is put in has. */
export function hideArguments({ references }: Uses, edits: Edits): void {
  for (const reference of references) {
    if (reference.name !== 'arguments') continue
    spellOutShorthand(reference, edits)
    edits.open(reference.place.node.start, CONTEXT)
  }
}

/** Sends `import.meta` and `import()` to the context. */
export function lowerImportForms({ importForms }: Uses, edits: Edits): void {
  // The text of a function may be sent to a worker or a browser, where there is no context.
  const callee = `typeof ${CONTEXT} === 'undefined' ? (...a) => import(a[0], a[1]) : ${CONTEXT}.import)`
  for (const place of importForms) {
    const { type, start, end } = place.node
    if (type === 'MetaProperty') edits.replace(start, end, `${CONTEXT}.meta`)
    else edits.replace(start, start + 'import'.length, parenthesisAt(place) + callee)
  }
}

/** In code without semicolons, a parenthesis at the start of a statement would call the line before. */
function parenthesisAt({ node, parent }: Place): string {
  for (let outer = parent; outer?.node.start === node.start; outer = outer.parent)
    if (outer.node.type === 'ExpressionStatement') return '0, ('
  return '('
}

export function spellOutShorthand({ name, place }: Reference, edits: Edits): void {
  const value = place.parent?.node.type === 'AssignmentPattern' && place.key === 'left' ? place.parent : place
  const property = value.parent?.node
  if (property?.type === 'Property' && property.shorthand) edits.open(place.node.start, `[${literal(name)}]: `)
}
