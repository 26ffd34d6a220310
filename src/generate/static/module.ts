import { fileURLToPath, pathToFileURL } from 'node:url'
import type { Node, Statement } from 'oxc-parser'
import { lineStarts } from '../../base/text/code-frame.js'
import { locatorFor, type SourceMap } from '../../compile/source-map.js'
import { Edits } from '../../compile/syntax/edits.js'
import { type Parsed, parse } from '../../compile/syntax/parse.js'
import { type Uses, usesIn } from '../../compile/syntax/references.js'
import { declarationIn, declaredNames, hasSource, nameOf } from '../../compile/syntax/walk.js'

/** Stands for the whole of a module, as in `import * as`. */
export const WHOLE = '*'

/** One export of a module, or `WHOLE`. `specifier` is as the importer spells it. */
export interface Link {
  readonly specifier: string
  readonly name: string
}

/** The compiled file that a module was made from. The sources in `map` are relative to that file's own map. */
export interface Origin {
  readonly path: string
  readonly map: SourceMap | undefined
}

/** The name under which a default export that has none is listed. */
export const UNNAMED = 'default'

/** An ES module of the static copy. Until it is written, its path is the one that it would have in the built directory. */
export class Module {
  readonly path: string
  readonly code: string
  /** A module that the build has made up has none. */
  readonly origin: Origin | undefined
  readonly parsed: Parsed
  readonly body: readonly Statement[]
  /** By the local name. */
  readonly imports = new Map<string, Link>()
  /** By the exported name: a local name, or what is passed on. */
  readonly exports = new Map<string, string | Link>()
  /** The specifiers of its `export *` statements. */
  readonly stars: string[] = []
  /** What declares each top-level name: a declarator, a class, a function, or the expression of a default export. */
  readonly declarations = new Map<string, Node>()
  #uses: Uses | undefined

  constructor(path: string, code: string, origin?: Origin) {
    this.path = path
    this.code = code
    this.origin = origin
    this.parsed = parse(code, 'js', true)
    this.body = this.parsed.program.body
    for (const statement of this.body) this.#note(statement)
  }

  get uses(): Uses {
    this.#uses ??= usesIn(this.parsed.program)
    return this.#uses
  }

  /** The specifiers of all its `import` and `export from` statements, in their order. */
  get specifiers(): string[] {
    return this.body.flatMap((statement) => ('source' in statement && statement.source ? statement.source.value : []))
  }

  newEdits(): Edits {
    return new Edits({ code: this.code, mappings: this.origin?.map?.json.mappings ?? '' })
  }

  /** The module after the edits, at `path`. */
  edited(edits: Edits, path = this.path): Module {
    const { code, mappings } = edits.apply()
    const map = this.origin?.map && { ...this.origin.map, json: { ...this.origin.map.json, mappings } }
    return new Module(path, code, this.origin && { path: this.origin.path, map })
  }

  /** The file and line of a node, in the source if there is a map. */
  placeOf({ start }: { start: number }): string {
    const starts = lineStarts(this.code)
    const line = starts.findLastIndex((each) => each <= start)
    return this.placeAt(line + 1, start - (starts[line] as number) + 1)
  }

  /** No edit moves a line, so without a map the line holds for the compiled file. */
  placeAt(line: number, column: number): string {
    const { path, map } = this.origin ?? { path: this.path }
    const source = map && locatorFor(path, map)(line, column)
    return source ? `${source.file}:${source.line}` : `${path}:${line}`
  }

  #note(statement: Statement): void {
    const inner = declarationIn(statement)
    const names = declaredNames(inner)
    if (inner.type !== 'VariableDeclaration') for (const name of names) this.declarations.set(name, inner)
    else
      for (const each of inner.declarations)
        for (const name of declaredNames({ ...inner, declarations: [each] })) this.declarations.set(name, each)

    if (statement.type === 'ExportNamedDeclaration' && !statement.source) {
      for (const name of names) this.exports.set(name, name)
      for (const each of statement.specifiers) this.exports.set(nameGivenBy(each), nameTakenBy(each))
    } else if (hasSource(statement)) {
      const table = statement.type === 'ImportDeclaration' ? this.imports : this.exports
      for (const each of statement.specifiers)
        table.set(nameGivenBy(each), { specifier: statement.source?.value as string, name: nameTakenBy(each) })
    } else if (statement.type === 'ExportAllDeclaration') {
      const specifier = statement.source.value
      if (statement.exported) this.exports.set(nameOf(statement.exported), { specifier, name: WHOLE })
      else this.stars.push(specifier)
    } else if (statement.type === 'ExportDefaultDeclaration') {
      const [name = UNNAMED] = inner.type.endsWith('Declaration') ? names : []
      this.declarations.set(name, inner)
      this.exports.set('default', name)
    }
  }
}

/** `a` in `import { a as b }` and in `export { a as b }`. */
export function nameTakenBy(specifier: Node): string {
  if (specifier.type === 'ImportSpecifier') return nameOf(specifier.imported)
  if (specifier.type === 'ExportSpecifier') return nameOf(specifier.local)
  return specifier.type === 'ImportDefaultSpecifier' ? 'default' : WHOLE
}

/** `b` in `import { a as b }` and in `export { a as b }`. */
export function nameGivenBy(specifier: Node): string {
  return specifier.type === 'ExportSpecifier'
    ? nameOf(specifier.exported)
    : nameOf((specifier as { local: Node }).local)
}

/** The file that a relative specifier names. */
export function relativeTarget(specifier: string, importer: string): string | undefined {
  return /^\.\.?\//.test(specifier) ? fileURLToPath(new URL(specifier, pathToFileURL(importer))) : undefined
}
