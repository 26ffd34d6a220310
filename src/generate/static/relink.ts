// Turns rewrites into modules, with each import leading to its place in the static copy.
import { extname } from 'node:path'
import type { ExportNamedDeclaration, ImportDeclaration, Node } from 'oxc-parser'
import type { Edits } from '../../compile/syntax/edits.js'
import { hasSource, stringValue, walk } from '../../compile/syntax/walk.js'
import { ADDED } from '../build/output.js'
import { relativePathIn } from '../build/wrappers.js'
import { literal } from '../generated-file.js'
import { mentionIn } from '../source/syntax.js'
import { type Barrels, generatedModule } from './barrels.js'
import { type Module, nameTakenBy } from './module.js'
import type { ModuleGraph } from './module-graph.js'
import type { Places } from './places.js'
import type { Rewrite } from './rewrite.js'
import { bareImportText, exportText, linksFrom, passOnText, specifierOf } from './statements.js'

/** `parent.typewerk.gen.body.js` for `parent.js`. It stays in its directory, so that its relative paths hold. */
export function movedPath(path: string, role: 'rest' | 'body'): string {
  const stem = path.slice(0, -extname(path).length)
  return `${stem.endsWith(`.${ADDED}.rest`) ? stem : `${stem}.${ADDED}`}.${role}${extname(path)}`
}

interface Package {
  readonly rewrites: ReadonlyMap<Module, Rewrite>
  readonly graph: ModuleGraph
  readonly places: Places
  readonly barrels: Barrels
}

/**
 * A file that imports `VERSION` from the entry must not import the entry's barrels too, or all files would be one cycle.
 * So such an entry is split: the rest of its code moves to a module of its own, which those files import.
 */
export function relink(whole: Package): Module[] {
  const split = new Set<Module>()
  const edited = [...whole.rewrites.values()].map((rewrite) => ({ rewrite, edits: editsFor(rewrite, whole, split) }))
  return edited.flatMap(({ rewrite: { module, rootExports, additions }, edits }) => {
    const roots = [...rootExports].map(([name, root]) =>
      exportText(module.path, name, whole.barrels.publicSource(root)),
    )
    const added = split.has(module) ? additions : [...additions, ...roots]
    edits.close(module.body.at(-1)?.end ?? 0, added.map((statement) => `\n${statement}`).join(''))
    if (!split.has(module)) return module.edited(edits)
    const rest = module.edited(edits, movedPath(module.path, 'rest'))
    return [rest, generatedModule(module.path, [...passOnText(module.path, rest), ...roots])]
  })
}

function editsFor(rewrite: Rewrite, whole: Package, split: Set<Module>): Edits {
  const { module, removals } = rewrite
  const edits = module.newEdits()
  removals.applyTo(edits, hasSource)
  walk(module.parsed.program, undefined, ({ node }) => {
    if (hasSource(node)) {
      const text = linksText(node, rewrite, whole, split)
      if (text !== undefined) edits.replace(node.start, node.end, text)
      return false
    }
    const url = relativePathIn(node) !== undefined && 'arguments' in node ? node.arguments[0] : undefined
    const written = mentionIn(node)?.literal ?? url
    if (!written || removals.covers(written)) return true
    // In a URL, `data.json` is relative too.
    const specifier = (url ? './' : '') + stringValue(written)
    const moved = whole.places.specifierInCopy(specifier, module.path)
    if (moved !== specifier) edits.replace(written.start, written.end, literal(moved))
    return true
  })
  return edits
}

/** The new text of an `import` or an `export from`, if it needs one. */
function linksText(
  statement: ImportDeclaration | ExportNamedDeclaration,
  { module, removals }: Rewrite,
  { rewrites, graph, places }: Package,
  split: Set<Module>,
): string | undefined {
  const source = statement.source as Node & { value: string }
  const target = graph.target(module, source.value)
  const rewrite = target && rewrites.get(target)
  const kept = statement.specifiers.filter((each) => !removals.has(each))
  const isEmptied = kept.length === 0 && statement.specifiers.length > 0
  if (isEmptied && !rewrite?.effect) return ';'

  const needsBarrels = kept.some((each) => each.type === 'ImportNamespaceSpecifier')
  const rest = target && rewrite?.rootExports.size && !needsBarrels ? movedPath(target.path, 'rest') : undefined
  if (rest) split.add(target as Module)
  if (isEmptied) return bareImportText(module.path, rest ?? (target as Module).path)
  const specifier = rest ? specifierOf(rest, module.path) : places.specifierInCopy(source.value, module.path)
  if (specifier === source.value && kept.length === statement.specifiers.length) return undefined
  return linksFrom(statement, kept, literal(specifier) + attributesText(statement, module), nameTakenBy)
}

function attributesText({ attributes }: ImportDeclaration | ExportNamedDeclaration, { code }: Module): string {
  const texts = (attributes ?? []).map(({ start, end }) => code.slice(start, end))
  return texts.length > 0 ? ` with { ${texts.join(', ')} }` : ''
}
