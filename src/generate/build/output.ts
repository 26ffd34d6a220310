import { dirname, join, relative } from 'node:path'
import type { Node } from 'oxc-parser'
import { disk } from '../../base/disk/file-system.js'
import { readText } from '../../base/disk/read-text.js'
import { TypewerkError } from '../../base/errors.js'
import { isDeclarationFile } from '../../base/extensions.js'
import { toPosix } from '../../base/paths.js'
import { syntaxErrorAtOffset } from '../../base/text/code-frame.js'
import { tryResolve } from '../../compile/project/resolve.js'
import { inlineUrlOf, readSourceMap, type SourceMap, sourceMapUrlIn } from '../../compile/source-map.js'
import { Edits, literal } from '../../compile/syntax/edits.js'
import { offsetOf, type Parsed, parseSource } from '../../compile/syntax/parse.js'
import { stringValue, walk } from '../../compile/syntax/walk.js'
import { declaredFormat } from '../../node/package-json.js'

/** Every file that the build adds has this in its name, and `.gen.` keeps it out of the namespace. */
export const ADDED = 'typewerk.gen'

/** A module that a file names by a string. */
export interface Mention {
  readonly specifier: string
  /** The string, and the statement, call or type around it. */
  readonly literal: Node
  readonly node: Node
  readonly kind: 'static' | 'import()' | 'require'
  /** The file that it resolves to. It is not looked up for a declaration file. */
  readonly target: string | undefined
}

/** One JavaScript or declaration file of the directory, and the edits that the build makes to it. */
export class OutputFile {
  readonly path: string
  readonly text: string
  readonly parsed: Parsed
  readonly isTypes: boolean
  readonly isEsModule: boolean
  readonly mentions: Mention[] = []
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
    const add = (literal: Node | undefined, kind: Mention['kind']) => {
      const specifier = stringValue(literal)
      if (!literal || specifier === undefined) return
      const target = this.isTypes
        ? undefined
        : tryResolve(specifier, this.path, kind === 'require' ? 'commonjs' : 'module')
      this.mentions.push({ specifier, literal, node, kind, target })
    }
    if (node.type === 'ImportExpression') add(node.source, 'import()')
    else if (node.type === 'TSExternalModuleReference') add(node.expression, 'static')
    else if ('source' in node && node.source) add(node.source as Node, 'static')
    else if (node.type !== 'CallExpression') return
    else if (node.callee.type === 'Identifier' && node.callee.name === 'require') add(node.arguments[0], 'require')
    else if (node.callee.type === 'MemberExpression' && node.callee.property.type === 'Identifier') {
      const { name } = node.callee.property
      this.calls.set(name, [...(this.calls.get(name) ?? []), node])
    }
  }
}

export function outputIn(directory: string): OutputFile[] {
  return disk
    .list(directory)
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap(({ name, kind, target }) => {
      const path = join(directory, name)
      // What a link leads to is not the build's to rewrite.
      if (target !== undefined || name === 'node_modules' || name.includes(ADDED)) return []
      if (kind === 'directory') return outputIn(path)
      return /\.[cm]?js$/.test(name) || isDeclarationFile(name) ? [new OutputFile(path)] : []
    })
}

/** As a string literal. */
export function specifierFrom(importer: string, file: string): string {
  const path = toPosix(relative(dirname(importer), file))
  return literal(path.startsWith('../') ? path : `./${path}`)
}

export function refusal(reason: string, remedy: string): TypewerkError {
  return new TypewerkError('TYPEWERK_BUILD', `can't build: ${reason}\n  ${remedy}`)
}
