import { basename, dirname, join, relative } from 'node:path'
import type { Node } from 'oxc-parser'
import { disk } from '../../base/disk/file-system.js'
import { readText } from '../../base/disk/read-text.js'
import { TypewerkError } from '../../base/errors.js'
import { isDeclarationFile } from '../../base/extensions.js'
import { groupBy } from '../../base/group-by.js'
import { isWithin, toPosix } from '../../base/paths.js'
import { syntaxErrorAtOffset } from '../../base/text/code-frame.js'
import { tryResolve } from '../../compile/project/resolve.js'
import { inlineUrlOf, readSourceMap, type SourceMap, sourceMapUrlIn } from '../../compile/source-map.js'
import { Edits, literal } from '../../compile/syntax/edits.js'
import { offsetOf, type Parsed, parseSource } from '../../compile/syntax/parse.js'
import { walk } from '../../compile/syntax/walk.js'
import { declaredFormat } from '../../node/package-json.js'
import { generatedHeader, readGenerated, relativeSpecifier } from '../generated-file.js'
import { type Mention, mentionIn, propertyRead } from '../source/syntax.js'

/** Every file that the build adds has this in its name, and `.gen.` keeps it out of the namespace. */
export const ADDED = 'typewerk.gen'
/** The directory for the copy of Typewerk's declarations. */
export const COPIED_TYPES = `${ADDED}.types`

/** One JavaScript or declaration file of the directory, and the edits that the build makes to it. */
export class OutputFile {
  readonly path: string
  readonly text: string
  readonly parsed: Parsed
  readonly isTypes: boolean
  readonly isEsModule: boolean
  /** `target` is the file that the specifier resolves to. It is not looked up in a declaration file. */
  readonly mentions: Array<Mention & { readonly target: string | undefined }> = []
  /** The calls of methods, by the method's name. */
  readonly calls = new Map<string, Node[]>()
  #edits: Edits | undefined
  #sourceMap: SourceMap | undefined

  constructor(path: string) {
    this.path = path
    this.text = readText(path)
    this.isTypes = isDeclarationFile(path)
    const declared = declaredFormat(path)
    this.parsed = parseSource(path, this.text, declared === 'module')
    const { error, program, module } = this.parsed
    if (error && !this.isTypes) throw syntaxErrorAtOffset(path, this.text, offsetOf(error), error.message)
    this.isEsModule = declared ? declared === 'module' : module.hasModuleSyntax
    walk(program, undefined, ({ node }) => void this.#note(node))
  }

  /** Its imports of `typewerk`, which the build points elsewhere. */
  get typewerkImports(): Mention[] {
    return this.mentions.filter(({ specifier }) => specifier === 'typewerk')
  }

  get edits(): Edits {
    if (!this.#edits) {
      const url = sourceMapUrlIn(this.parsed)
      this.#sourceMap = url ? readSourceMap(this.path, url) : undefined
      this.#edits = new Edits({ code: this.text, mappings: this.#sourceMap?.json.mappings ?? '' })
    }
    return this.#edits
  }

  /** Imports are hoisted, so one can go after the last statement, where it moves nothing. */
  addImport(clause: string, file: string): void {
    this.edits.close(this.parsed.program.body.at(-1)?.end ?? 0, `;import ${clause} from ${this.specifierFor(file)};`)
  }

  specifierFor(file: string): string {
    return specifierFrom(this.path, file)
  }

  /** The files that its edits change, with their new texts. */
  results(): Array<[string, string]> {
    if (!this.#edits) return []
    const { code, mappings } = this.#edits.apply()
    const map = this.#sourceMap
    if (map?.json.mappings === undefined) return [[this.path, code]]
    const json = { ...map.json, mappings }
    if (!map.path) return [[this.path, code.replace(sourceMapUrlIn(this.parsed) as string, inlineUrlOf({ json }))]]
    return [
      [this.path, code],
      [map.path, JSON.stringify(json)],
    ]
  }

  #note(node: Node): void {
    const mention = mentionIn(node)
    if (mention) {
      const format = mention.kind === 'require' ? 'commonjs' : 'module'
      this.mentions.push({
        ...mention,
        target: this.isTypes ? undefined : tryResolve(mention.specifier, this.path, format),
      })
    }
    const method = node.type === 'CallExpression' && propertyRead(node.callee)
    if (method) this.calls.set(method, [...(this.calls.get(method) ?? []), node])
  }
}

/** What a directory holds, sorted. */
export interface Output {
  /** Its own JavaScript and declarations. */
  readonly files: readonly OutputFile[]
  /** Its own other files, such as source maps and assets. */
  readonly others: readonly string[]
  /** What a link leads to is not the build's to rewrite. */
  readonly links: readonly string[]
  /** What an earlier build has added. */
  readonly added: readonly string[]
}

export function outputIn(directory: string): Output {
  const entriesIn = (parent: string): Array<{ path: string; isLink: boolean }> =>
    disk
      .list(parent)
      .filter(({ name }) => name !== 'node_modules')
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .flatMap(({ name, kind, target }) => {
        const entry = { path: join(parent, name), isLink: target !== undefined }
        return kind === 'directory' && !entry.isLink ? entriesIn(entry.path) : entry
      })
  const roleOf = ({ path, isLink }: { path: string; isLink: boolean }) => {
    if (isLink) return 'link'
    if (wasAdded(path, directory)) return 'added'
    return /\.[cm]?js$/.test(path) || isDeclarationFile(path) ? 'code' : 'other'
  }
  const entries = groupBy(entriesIn(directory), roleOf)
  const paths = (role: string) => entries.get(role)?.map(({ path }) => path) ?? []
  const files = paths('code').map((path) => new OutputFile(path))
  return { files, others: paths('other'), links: paths('link'), added: paths('added') }
}

/** A user's file may have `ADDED` in its name too, but lacks our header. The copied declarations have none either. */
function wasAdded(path: string, directory: string): boolean {
  if (isWithin(path, join(directory, COPIED_TYPES))) return isDeclarationFile(path) || basename(path) === 'package.json'
  return basename(path).includes(`${ADDED}.`) && (readGenerated(path)?.startsWith(generatedHeader('build')) ?? false)
}

/** The specifier by which `importer` reaches `file`, as a string literal. */
export function specifierFrom(importer: string, file: string): string {
  return literal(relativeSpecifier(toPosix(relative(dirname(importer), file))))
}

export function refusal(reason: string, remedy: string): TypewerkError {
  return new TypewerkError('TYPEWERK_BUILD', `can't build: ${reason}\n  ${remedy}`)
}
