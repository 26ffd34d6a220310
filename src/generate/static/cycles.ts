// A parent that mentions its subclass imports it, and the subclass imports the parent. Whoever imports the parent first
// would run the subclass first, and crash. So each file of such a cycle moves aside, one module imports them all in an
// order that works, and the files' old paths lead through that module.
import { join } from 'node:path'
import type { Node } from 'oxc-parser'
import { hasSource, nameOf } from '../../compile/syntax/walk.js'
import { literal } from '../generated-file.js'
import { GENERATED, generatedModule } from './barrels.js'
import { type Module, nameTakenBy, relativeTarget, WHOLE } from './module.js'
import type { ModuleGraph } from './module-graph.js'
import { movedPath } from './relink.js'
import { bareImportText, exportText, linksFrom, linkText, specifierOf } from './statements.js'

export interface Gate {
  /** What takes the place of the cycle's modules. */
  readonly modules: readonly Module[]
  /** The paths of those whose order matters. */
  readonly ordered: readonly string[]
}

/** `members` are in the order in which they must run. */
export function gateFor(members: readonly Module[], number: number, graph: ModuleGraph, directory: string): Gate {
  const path = join(directory, GENERATED, `cycle-${number}.gen.js`)
  const places = new Map(members.map((member, place) => [member, place]))
  /** What the gate calls an export of a member. */
  const alias = (member: Module, name: string) => `m${places.get(member)}${name === WHOLE ? '' : `$${name}`}`
  const wholes = new Set<Module>()

  const bodies = members.map((member) => {
    const edits = member.newEdits()
    const gate = literal(specifierOf(path, member.path))
    for (const statement of member.body) {
      const target = 'source' in statement && statement.source && graph.target(member, statement.source.value)
      const taken = target && places.has(target) ? namesTakenBy(statement) : undefined
      // What a member passes on by `export *` is only at its old path.
      if (!target || !taken?.every((name) => name === WHOLE || target.exports.has(name))) continue
      if (taken.includes(WHOLE)) wholes.add(target)
      const text = hasSource(statement)
        ? linksFrom(statement, statement.specifiers, gate, (each) => alias(target, nameTakenBy(each)))
        : linkText('export', alias(target, WHOLE), nameOf((statement as { exported: Node }).exported), gate)
      edits.replace(statement.start, statement.end, text)
    }
    return member.edited(edits, movedPath(member.path, 'body'))
  })

  const lines = members.flatMap((member) => {
    const file = movedPath(member.path, 'body')
    const names = [...member.exports.keys(), ...(wholes.has(member) ? [WHOLE] : [])]
    return [bareImportText(path, file), ...names.map((name) => exportText(path, alias(member, name), { file, name }))]
  })
  const facades = members.map((member) =>
    generatedModule(member.path, [
      bareImportText(member.path, path),
      ...[...member.exports.keys()].map((name) =>
        exportText(member.path, name, { file: path, name: alias(member, name) }),
      ),
      ...member.stars.map((specifier) => `export * from ${literal(specifier)};`),
    ]),
  )
  const gate = generatedModule(path, [...importsForEffect(members, path), ...lines])
  return { modules: [gate, ...bodies, ...facades], ordered: [gate, ...bodies].map((module) => module.path) }
}

/** There are none for `export *`. */
function namesTakenBy(statement: Node): string[] | undefined {
  if (hasSource(statement)) return statement.specifiers.map(nameTakenBy)
  return 'exported' in statement && statement.exported ? [WHOLE] : undefined
}

/** A polyfill that the entry imports has run before any name is read, so such imports come before all members. */
function importsForEffect(members: readonly Module[], gate: string): string[] {
  const paths = new Set(members.map(({ path }) => path))
  const texts = members.flatMap(({ body, path }) =>
    body.flatMap((statement) => {
      if (statement.type !== 'ImportDeclaration' || statement.specifiers.length + statement.attributes.length > 0)
        return []
      const file = relativeTarget(statement.source.value, path)
      if (file === undefined) return `import ${literal(statement.source.value)};`
      return paths.has(file) ? [] : bareImportText(gate, file)
    }),
  )
  return [...new Set(texts)]
}
