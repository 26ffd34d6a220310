// The text of the import and export statements that the static build writes.
import { dirname, relative } from 'node:path'
import type { Node } from 'oxc-parser'
import { isIdentifier } from '../../autoload/naming/cpath.js'
import { toPosix } from '../../base/paths.js'
import { literal, relativeSpecifier } from '../generated-file.js'
import { type Module, nameGivenBy, WHOLE } from './module.js'

/** An export of a file, or the `WHOLE` of it. */
export interface Source {
  readonly file: string
  readonly name: string
}

/** A specifier is a URL, in which these three characters of a file's name would mean something else. */
export function specifierOf(file: string, importer: string): string {
  return relativeSpecifier(toPosix(relative(dirname(importer), file)).replace(/[%#?]/g, encodeURIComponent))
}

/** `import { name as given } from …`, or the same with `export`. `from` is the text of the string. */
export function linkText(keyword: 'import' | 'export', name: string, given: string, from: string): string {
  const clause = name === given ? spelled(name) : `${spelled(name)} as ${spelled(given)}`
  return `${keyword} ${name === WHOLE ? `* as ${spelled(given)}` : `{ ${clause} }`} from ${from};`
}

/** Writes an `import` or an `export from` anew, on one line. `taken` gives what each specifier is to take. */
export function linksFrom(
  statement: Node,
  specifiers: readonly Node[],
  from: string,
  taken: (specifier: Node) => string,
): string {
  const keyword = statement.type === 'ImportDeclaration' ? 'import' : 'export'
  if (specifiers.length === 0) return `import ${from};`
  return specifiers.map((each) => linkText(keyword, taken(each), nameGivenBy(each), from)).join(' ')
}

export function importText(importer: string, local: string, { file, name }: Source): string {
  return linkText('import', name, local, literal(specifierOf(file, importer)))
}

export function exportText(importer: string, exported: string, { file, name }: Source): string {
  return linkText('export', name, exported, literal(specifierOf(file, importer)))
}

export function bareImportText(importer: string, file: string): string {
  return `import ${literal(specifierOf(file, importer))};`
}

/** Passes on all that `module` exports, which lies at `file`. */
export function passOnText(importer: string, module: Module, file = module.path): string[] {
  const star = `export * from ${literal(specifierOf(file, importer))};`
  return module.exports.has('default') ? [star, exportText(importer, 'default', { file, name: 'default' })] : [star]
}

function spelled(name: string): string {
  return isIdentifier(name) ? name : literal(name)
}
