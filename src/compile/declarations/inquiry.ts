import type { Node } from 'oxc-parser'
import { isDeclarationFile } from '../../base/extensions.js'
import { isInNodeModules } from '../../base/paths.js'
import type { Question } from '../compiled.js'
import { tryResolve } from '../project/resolve.js'
import { ambientFilesFor, tableAt, typesOf } from './files.js'
import { INLINE_IMPORT, pathsIn } from './paths.js'
import { type Alias, GLOBAL, isInstantiated, type Table, tableOf } from './table.js'

/** `ambient`: a const enum that no code defines. `unknown`: its declaration was not found. */
export type Kind = 'value' | 'type' | 'constEnum' | 'ambient' | 'unknown'

/** An import, and the file whose declarations it leads to. */
export interface Link {
  readonly importer: string
  readonly specifier: string
  readonly file: string
}

interface Found {
  readonly table: Table
  /** The declarations of the name. Empty if the name stands for a whole module. */
  readonly nodes: readonly Node[]
  readonly typeOnly?: boolean
  /** The imports that led to it. */
  readonly links: readonly Link[]
}

/** Longer chains of re-exports than this count as unknown. */
const MAX_STEPS = 200

/**
 * Follows the names of one file to their declarations in others, and keeps what it relied on. Those files are all
 * that TypeScript needs to be shown, and all whose edits can change the result.
 */
export class Inquiry {
  /** The files that the answers came from, each with its text. */
  readonly files = new Map<string, string>()
  readonly links = new Map<string, Link>()
  /** Specifiers that lead to no file yet, each with its importer. */
  readonly unresolved = new Map<string, string>()
  /** What was found, as text. An edit of another part of those files leaves it the same. */
  readonly answers: string[] = []
  /** By file, the exports whose kind we asked for, if we needed nothing else of it. After an edit only these are checked. */
  readonly questions = new Map<string, Question[] | undefined>()
  readonly #home: Table
  readonly #tables = new Map<string, Table | undefined>()
  readonly #described = new Map<Node, boolean>()

  constructor(home: Table) {
    this.#home = home
    this.#tables.set(home.file, home)
  }

  isImported(name: string): boolean {
    return this.#home.imports.has(name)
  }

  /** What a name of the file is. With a specifier, what an export of that module is. */
  kindOf(alias: Alias): Kind {
    const found = this.#find(this.#home, alias, this.#exportPathOf(alias))
    const kind = kindOf(found)
    this.answers.push(`${alias.specifier} ${alias.path} ${kind}`)
    if (found && (kind === 'constEnum' || kind === 'ambient')) this.#describe(found, false)
    return kind
  }

  /** Whether the file itself still declares the export, as the same kind of thing. */
  stillAnswers([path, kind]: Question): boolean {
    const found = this.#exported(this.#home, path, newSearch())
    return found?.links.length === 0 && found.table.file === this.#home.file && kindOf(found) === kind
  }

  /** Gathers all that a name's type or constant value depends on. */
  describe(path: readonly string[]): void {
    const found = this.#find(this.#home, { path })
    this.answers.push(`${path} ${kindOf(found)}`)
    if (found) this.#describe(found, false)
  }

  /** The names of the const enums that a module declares. */
  constEnumsIn(specifier: string): string[] {
    const names = [...(this.#find(this.#home, { specifier, path: [] })?.table.declarations ?? [])]
    return names.filter(([, nodes]) => nodes.some(isConstEnum)).map(([name]) => name)
  }

  /** Follows the names in a declaration. A class's members matter only if an alias reads them, as `User['id']` does: that is `inFull`. */
  #describe(first: Found, firstInFull: boolean): void {
    const queue: Array<[Found, boolean]> = [[first, firstInFull]]
    for (const [{ table, nodes }, inFull] of queue) {
      for (const node of nodes) {
        if (this.#described.get(node) === true || this.#described.get(node) === inFull) continue
        this.#described.set(node, inFull)
        const parts = inFull ? [node] : partsThatMatter(node)
        this.answers.push(node.type, ...parts.map(({ start, end }) => table.text.slice(start, end)))
        for (const path of parts.flatMap(pathsIn)) {
          const found = this.#find(table, { path })
          if (found) queue.push([found, inFull || node.type === 'TSTypeAliasDeclaration'])
        }
      }
    }
  }

  /** What the name is called in the module that it is imported from. */
  #exportPathOf({ specifier, path }: Alias): readonly string[] | undefined {
    if (specifier !== undefined) return path
    const imported = this.#home.declarations.has(path[0] ?? '') ? undefined : this.#home.imports.get(path[0] ?? '')
    return imported?.specifier === undefined ? undefined : [...imported.path, ...path.slice(1)]
  }

  #find(table: Table, alias: Alias, exportPath?: readonly string[]): Found | undefined {
    const search = newSearch()
    const { tried } = search
    const found = this.#follow(table, alias, [], search)
    for (const link of found?.links ?? []) this.links.set(`${link.importer}\0${link.specifier}`, link)
    const relied = found
      ? [found.table.file, ...found.links.map(({ file }) => file)]
      : [...tried].map(({ file }) => file)
    const kind = kindOf(found)
    const question: Question | undefined =
      exportPath && found?.links.length === 1 && (kind === 'value' || kind === 'type') ? [exportPath, kind] : undefined
    for (const file of new Set(relied)) {
      if (file === this.#home.file) continue
      const asked = this.files.has(file) ? this.questions.get(file) : []
      this.questions.set(file, question && asked && [...asked, question])
      this.files.set(file, this.#tables.get(file)?.text ?? '')
    }
    return found
  }

  #follow(table: Table, alias: Alias, rest: readonly string[], search: Search): Found | undefined {
    const path = [...alias.path, ...rest]
    const inline = path[0]?.startsWith(INLINE_IMPORT) ? path.shift()?.slice(INLINE_IMPORT.length) : undefined
    const specifier = alias.specifier ?? inline
    const step = `${table.file}\0${table.outer ? [...table.declarations.keys()] : ''}\0${specifier}\0${path}`
    if (search.steps.has(step) || search.depth > MAX_STEPS) return undefined
    search.steps.add(step)
    const deeper = { ...search, depth: search.depth + 1 }
    const found =
      specifier === undefined ? this.#local(table, path, deeper) : this.#imported(table, specifier, path, deeper)
    return found && alias.typeOnly ? { ...found, typeOnly: true } : found
  }

  #local(from: Table, [name = '', ...rest]: readonly string[], search: Search): Found | undefined {
    for (let table: Table | undefined = from; table; table = table.outer) {
      const nodes = table.declarations.get(name)
      if (nodes) return this.#member({ table, nodes, links: [] }, rest, search)
      const alias = table.imports.get(name)
      if (alias) return this.#follow(table, alias, rest, search)
    }
    if (name in globalThis) return undefined
    const table = this.#ambientBlocks(GLOBAL).find(({ declarations }) => declarations.has(name))
    return table && this.#local(table, [name, ...rest], search)
  }

  #member(found: Found, rest: readonly string[], search: Search): Found | undefined {
    const statements = found.nodes.flatMap((node) =>
      node.type === 'TSModuleDeclaration' ? (node.body?.body ?? []) : [],
    )
    if (rest.length === 0 || statements.length === 0) return found
    return this.#exported(tableOf(statements, { ...found.table, outer: found.table }, true), rest, search) ?? found
  }

  #imported(from: Table, specifier: string, path: readonly string[], search: Search): Found | undefined {
    const file = typesOf(specifier, from.file)
    const table = file === undefined ? this.#ambientBlocks(specifier)[0] : this.#tableAt(file)
    if (!table && tryResolve(specifier, from.file) === undefined && !isInNodeModules(from.file))
      this.unresolved.set(specifier, from.file)
    if (!table) return undefined
    search.tried.add(table)
    const found = this.#exported(table, path, search)
    if (!found || file === undefined) return found
    return { ...found, links: [...found.links, { importer: from.file, specifier, file }] }
  }

  #exported(table: Table, path: readonly string[], search: Search): Found | undefined {
    const [name, ...rest] = path
    if (table.assigned) return this.#follow(table, { path: table.assigned }, name === 'default' ? rest : path, search)
    if (name === undefined) return { table, nodes: [], links: [] }
    const alias = table.exports.get(name)
    if (alias) return this.#follow(table, alias, rest, search)
    for (const star of name === 'default' ? [] : table.stars) {
      const found = this.#follow(table, star, path, search)
      if (found) return found
    }
    return undefined
  }

  #ambientBlocks(name: string): Table[] {
    return ambientFilesFor(this.#home.file).flatMap((file) => {
      const outer = this.#tableAt(file)
      const statements = outer?.blocks.get(name)
      return outer && statements ? [tableOf(statements, { ...outer, outer }, true)] : []
    })
  }

  #tableAt(file: string): Table | undefined {
    if (!this.#tables.has(file)) this.#tables.set(file, tableAt(file))
    return this.#tables.get(file)
  }
}

interface Search {
  /** The files that were looked into. If the name is not found, any of them may come to declare it. */
  readonly tried: Set<Table>
  readonly steps: Set<string>
  readonly depth: number
}

function newSearch(): Search {
  return { tried: new Set(), steps: new Set(), depth: 0 }
}

function isConstEnum(node: Node): boolean {
  return node.type === 'TSEnumDeclaration' && node.const
}

function kindOf(found: Found | undefined): Kind {
  if (!found) return 'unknown'
  const constEnum = found.nodes.find(isConstEnum) as { declare?: boolean } | undefined
  if (found.typeOnly || (found.nodes.length > 0 && !found.nodes.some(isInstantiated))) return 'type'
  if (!constEnum) return 'value'
  return constEnum.declare || isDeclarationFile(found.table.file) ? 'ambient' : 'constEnum'
}

/** The parts of a declaration that decide its metadata, or the constants in it. */
function partsThatMatter(node: Node): Node[] {
  switch (node.type) {
    case 'TSInterfaceDeclaration':
      return [...node.extends, ...node.body.body.filter(({ type }) => type === 'TSCallSignatureDeclaration')]
    case 'TSTypeAliasDeclaration': {
      const { typeAnnotation: type } = node
      if (type.type === 'TSTypeLiteral') return type.members.filter(({ type }) => type === 'TSCallSignatureDeclaration')
      return [node]
    }
    case 'TSEnumDeclaration':
    case 'VariableDeclaration':
      return [node]
    default:
      return []
  }
}
