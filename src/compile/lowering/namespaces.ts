// For a project that has no TypeScript. The native compiler makes each export of a namespace a local variable, which
// other blocks of that namespace can't see and whose later values never reach the namespace.
import type { Node, Program, TSModuleDeclaration } from 'oxc-parser'
import { pathOf } from '../declarations/paths.js'
import { isInstantiated } from '../declarations/table.js'
import { Edits } from '../syntax/edits.js'
import { usesIn } from '../syntax/references.js'
import { declarationIn, declaredNames } from '../syntax/walk.js'
import { spellOutShorthand } from './expressions.js'

/** Gives the source with those variables read from the namespace, as tsc reads them. No line moves. */
export function qualifyNamespaceMembers(text: string, program: Program): string {
  const edits = new Edits({ code: text, mappings: '' })
  const bodies: Array<readonly Node[]> = [program.body]
  for (const statements of bodies) {
    const blocks = statements.map(declarationIn).filter(isNamespace)
    for (const block of blocks) {
      const body = block.body?.body ?? []
      const path = pathOf(block.id) ?? []
      const siblings = blocks.filter((other) => other !== block && pathOf(other.id)?.join() === path.join())
      const { references, declared } = usesIn({ ...program, body })
      const shared = new Set(siblings.flatMap((other) => exportsOf(other).flatMap(declaredNames)))
      const mutable = new Set(exportsOf(block).filter(isMutable).flatMap(declaredNames))
      for (const reference of references) {
        const { name, place } = reference
        if (!mutable.has(name) && (!shared.has(name) || declared.has(name))) continue
        spellOutShorthand(reference, edits)
        edits.open(place.node.start, `${path.at(-1)}.`)
      }
      bodies.push(body)
    }
  }
  return edits.apply().code
}

function isNamespace(node: Node): node is TSModuleDeclaration {
  return node.type === 'TSModuleDeclaration' && !node.declare
}

function exportsOf({ body }: TSModuleDeclaration): Node[] {
  return (body?.body ?? [])
    .filter(({ type }) => type === 'ExportNamedDeclaration')
    .map(declarationIn)
    .filter(isInstantiated)
}

function isMutable(node: Node): boolean {
  return node.type === 'VariableDeclaration' && node.kind !== 'const'
}
