import type { Comment, Node, Program } from 'oxc-parser'
import { lineStarts } from '../../base/text/code-frame.js'
import { pathOf } from '../../compile/declarations/paths.js'
import { type Table, tableOf } from '../../compile/declarations/table.js'
import { syntaxOf } from '../../generate/source/syntax.js'
import { accessIn, unwrapped } from './access.js'
import { type Place, type Scopes, scopesOf } from './scopes.js'

/** One parsed file of the package. */
export interface Source extends Scopes {
  readonly file: string
  readonly text: string
  readonly program: Program
  readonly comments: readonly Comment[]
  readonly table: Table
  /** The nodes that may use a name or a module, in the order of the text. */
  readonly places: readonly Place[]
  /** By dotted name, such as `module.exports` or `globalThis.App`, what the file assigns to it. */
  readonly assignments: ReadonlyMap<string, Node>
  /** For the `App` of each type `import('./app.js').App.User`, that specifier. */
  readonly importTypes: ReadonlyMap<Node, string>
}

const OF_INTEREST = new Set([
  ...['MemberExpression', 'JSXMemberExpression', 'TSQualifiedName', 'TSIndexedAccessType', 'ObjectPattern'],
  ...['CallExpression', 'NewExpression', 'ImportExpression', 'TSImportType', 'TSExternalModuleReference'],
  ...['ImportDeclaration', 'ExportNamedDeclaration', 'ExportAllDeclaration', 'TSModuleDeclaration', 'MetaProperty'],
  ...['PropertyDefinition', 'MethodDefinition'],
])

/** `undefined` if the text doesn't parse. */
export function sourceOf(file: string, text: string): Source | undefined {
  const parsed = syntaxOf(file, text)
  if (!parsed) return undefined
  const { program, comments } = parsed
  const places: Place[] = []
  const assignments = new Map<string, Node>()
  const importTypes = new Map<Node, string>()
  const scopes = scopesOf(program, (place) => {
    const { node } = place
    if (OF_INTEREST.has(node.type)) places.push(place)
    if (node.type === 'TSImportType' && node.qualifier) importTypes.set(firstPartOf(node.qualifier), node.source.value)
    else if (node.type === 'TSExportAssignment') assignments.set('module.exports', node.expression)
    else if (node.type === 'AssignmentExpression') {
      const target = assignedName(node.left)
      if (target) assignments.set(target, node.right)
    }
  })
  const table = tableOf(program.body, { file, text, outer: undefined }, false)
  return { ...scopes, file, text, program, comments, table, places, assignments, importTypes }
}

export function firstPartOf(dotted: Node): Node {
  return dotted.type === 'TSQualifiedName' ? firstPartOf(dotted.left) : dotted
}

/** The one spelling of an export of CommonJS or of a global that is assigned to. Anything else has none. */
export function assignedName(target: Node): string | undefined {
  const [first, ...rest] = withoutCasts(target)
  if (first === 'module' && rest[0] === 'exports') return [first, ...rest].join('.')
  if (first === 'exports' && rest.length > 0) return ['module.exports', ...rest].join('.')
  return (first === 'globalThis' || first === 'global') && rest.length === 1 ? `globalThis.${rest[0]}` : undefined
}

/** As `pathOf`, which doesn't see through `(globalThis as any).App`. */
function withoutCasts(target: Node): string[] {
  const { object, key } = accessIn(target) ?? {}
  const holder = object && pathOf(unwrapped(object))
  return holder && key !== undefined ? [...holder, key] : []
}

/** A spot in a file. */
export interface Site {
  readonly source: Source
  readonly place: Place
}

export function lineAt(text: string, offset: number): number {
  return lineStarts(text.slice(0, offset)).length
}
