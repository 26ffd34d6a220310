import { isBuiltin } from 'node:module'
import type { Node } from 'oxc-parser'
import { isDeclarationFile, isTypeScript } from '../../base/extensions.js'
import { isInNodeModules } from '../../base/paths.js'
import type { Question } from '../compiled.js'
import { plainValuesOf, tableAt, typesOf } from './files.js'
import { type GlobalName, type Globals, globalsFor } from './globals.js'
import { INLINE_IMPORT, pathsIn } from './paths.js'
import { type Alias, GLOBAL, isInstantiated, scopeOf, type Table, tableOf } from './table.js'

/** `ambient`: a const enum that no code defines. `unknown`: its declaration was not found. */
export type Kind = 'value' | 'type' | 'constEnum' | 'ambient' | 'unknown'

/** An import, and the file whose declarations it leads to. */
export interface Link {
  readonly importer: string
  readonly specifier: string
  readonly file: string
}

export interface Declaration {
  readonly node: Node
  readonly table: Table
}

export interface Found {
  /** The scope of the first declaration, or the module that the name stands for. */
  readonly table: Table
  /** A class and a namespace may share a name, and many files may add to a global. A module has none. */
  readonly declarations: readonly Declaration[]
  /** What is left of the path, as `Big` is of `Size.Big` once the enum is found. */
  readonly rest: readonly string[]
  readonly typeOnly?: boolean
  /** The imports that led to it. */
  readonly links: readonly Link[]
  /** The files and blocks that the way to it went through. */
  readonly through: readonly Table[]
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
  /** Imports for which no file of types was found. */
  readonly unresolved = new Map<string, readonly [specifier: string, importer: string]>()
  /** Globals that a file of the project may yet declare or add to. `null` stands for those that were found in a package. */
  readonly globals = new Set<GlobalName | null>()
  /** What was found, as text. An edit of another part of those files leaves it the same. */
  readonly answers: string[] = []
  /** By file, the exports whose kind we asked for, if we needed nothing else of it. After an edit only these are checked. */
  readonly questions = new Map<string, Question[] | undefined>()
  readonly home: Table
  readonly #tables = new Map<string, Table | undefined>()
  readonly #described = new Map<Node, boolean>()

  constructor(home: Table) {
    this.home = home
    this.#tables.set(home.file, home)
  }

  isImported(name: string): boolean {
    return this.home.imports.has(name)
  }

  isLibrary(file: string): boolean {
    return this.#globals?.isLibrary(file) ?? false
  }

  /** What a name of the file is. With a specifier, what an export of that module is. */
  kindOf(alias: Alias): Kind {
    const found = this.#find(this.home, alias, { ...newSearch(), isForKind: true })
    const kind = kindOf(found)
    this.answers.push(`${alias.specifier} ${alias.path} ${kind}`)
    if (found && (kind === 'constEnum' || kind === 'ambient')) this.#describe(found)
    return kind
  }

  /** The declarations of a name that is written in `scope`. */
  find(scope: Table, path: readonly string[]): Found | undefined {
    return this.#find(scope, { path })
  }

  /** Whether the file itself still declares the export, as the same kind of thing. */
  stillAnswers([path, kind]: Question): boolean {
    const found = this.#exported(this.home, path, newSearch())
    return found?.links.length === 0 && found.table.file === this.home.file && kindOf(found) === kind
  }

  /** Gathers all that a name's type or constant value depends on. */
  describe(path: readonly string[], scope = this.home): void {
    const found = this.#find(scope, { path })
    this.answers.push(`${path} ${kindOf(found)}`)
    if (found) this.#describe(found)
  }

  /** The names of the const enums that a module declares. */
  constEnumsIn(specifier: string): string[] {
    const names = [...(this.#find(this.home, { specifier, path: [] })?.table.declarations ?? [])]
    return names.filter(([, nodes]) => nodes.some(isConstEnum)).map(([name]) => name)
  }

  /**
   * Follows the names in a declaration. A class's members matter only if an alias reads them, as `User['id']` does.
   * Such a declaration is followed `inFull`.
   */
  #describe(first: Found): void {
    const queue: Array<[Found, boolean]> = [[first, false]]
    for (const [{ declarations }, inFull] of queue) {
      for (const { node, table } of declarations) {
        if (this.#described.get(node) === true || this.#described.get(node) === inFull) continue
        this.#described.set(node, inFull)
        // The members of `Array` or `Window` would lead through the whole library. Each of its files stands alone.
        const parts = inFull && !this.isLibrary(table.file) ? [node] : partsThatMatter(node)
        this.answers.push(node.type, ...parts.map(({ start, end }) => table.text.slice(start, end)))
        for (const path of parts.flatMap(pathsIn)) {
          const found = this.#find(scopeOf(node, table), { path })
          if (found) queue.push([found, inFull || node.type === 'TSTypeAliasDeclaration'])
        }
      }
    }
  }

  /** What the name is called in the module that it is imported from. */
  #exportPathOf({ specifier, path }: Alias): readonly string[] | undefined {
    if (specifier !== undefined) return path
    const imported = this.home.declarations.has(path[0] ?? '') ? undefined : this.home.imports.get(path[0] ?? '')
    return imported?.specifier === undefined ? undefined : [...imported.path, ...path.slice(1)]
  }

  #find(table: Table, alias: Alias, search = newSearch()): Found | undefined {
    const exportPath = search.isForKind ? this.#exportPathOf(alias) : undefined
    const found = this.#follow(table, alias, [], search)
    for (const link of found?.links ?? search.links) this.links.set(`${link.importer}\0${link.specifier}`, link)
    const relied = found
      ? [...found.through, found.table, ...found.declarations.map(({ table }) => table)]
      : search.tried
    const kind = kindOf(found)
    const question: Question | undefined =
      exportPath && found?.links.length === 1 && (kind === 'value' || kind === 'type') ? [exportPath, kind] : undefined
    for (const [file, text] of new Map([...relied].map(({ file, text }) => [file, text]))) {
      if (file === this.home.file) continue
      const asked = this.files.has(file) ? this.questions.get(file) : []
      this.questions.set(file, question && asked && [...asked, question])
      this.files.set(file, text)
    }
    return found
  }

  #follow(table: Table, alias: Alias, rest: readonly string[], search: Search): Found | undefined {
    const path = [...alias.path, ...rest]
    const inline = path[0]?.startsWith(INLINE_IMPORT) ? path.shift()?.slice(INLINE_IMPORT.length) : undefined
    const specifier = alias.specifier ?? inline
    const step = `${table.file}\0${table.start}\0${specifier}\0${path}`
    if (search.steps.has(step) || search.depth > MAX_STEPS) return undefined
    search.steps.add(step)
    const deeper = { ...search, depth: search.depth + 1 }
    const found =
      specifier === undefined ? this.#local(table, path, deeper) : this.#imported(table, specifier, path, deeper)
    return found && alias.typeOnly ? { ...found, typeOnly: true } : found
  }

  #local(from: Table, path: readonly string[], search: Search): Found | undefined {
    const [name = '', ...rest] = path
    if (name === 'globalThis') return rest.length > 0 ? this.#global(from, rest, search) : undefined
    for (let table: Table | undefined = from; table; table = table.outer) {
      if (table.name === GLOBAL && table.declarations.has(name)) break
      const found = this.#declaredIn(table, path, search)
      if (found !== null) return found
    }
    return this.#global(from, path, search)
  }

  /** `null` if the scope doesn't have the first name of the path. */
  #declaredIn(table: Table, [name = '', ...rest]: readonly string[], search: Search): Found | undefined | null {
    const declarations = table.declarations.get(name)?.map((node) => ({ node, table }))
    if (declarations) return this.#member({ table, declarations, rest, links: [], through: [] }, search)
    const alias = table.imports.get(name)
    return alias ? this.#follow(table, alias, rest, search) : null
  }

  #member(found: Found, search: Search): Found | undefined {
    const statements = found.declarations.flatMap(({ node }) =>
      node.type === 'TSModuleDeclaration' ? (node.body?.body ?? []) : [],
    )
    if (found.rest.length === 0 || statements.length === 0) return found
    const inner = this.#exported(tableOf(statements, { ...found.table, outer: found.table }, true), found.rest, search)
    return inner ? { ...inner, through: [...inner.through, found.table] } : found
  }

  #global(from: Table, path: readonly string[], search: Search): Found | undefined {
    const [name = ''] = path
    // Without TypeScript's library, what @types/node adds to `Array` would pass for all of it.
    if (name in globalThis && !this.#globals?.basicLibrary.size) return undefined
    return this.#amongGlobals(from, name, search, (block) => this.#declaredIn(block, path, search) ?? undefined)
  }

  /** Looks into each block that declares the global or module `name`, and merges what they have, as tsc does. */
  #amongGlobals(from: Table, name: GlobalName, search: Search, look: (block: Table) => Found | undefined) {
    let partial: Found | undefined
    for (const blocks of this.#globals?.blocksOf(name) ?? []) {
      for (const block of blocks) search.tried.add(block)
      const all = blocks.flatMap((block) => {
        const found = look(block)
        return found ? { ...found, through: [...found.through, block] } : []
      })
      if (blocks.some(({ file }) => isInNodeModules(file) && !this.isLibrary(file))) this.globals.add(null)
      const least = Math.min(...all.map(({ rest }) => rest.length))
      const found = merged(all.filter(({ rest }) => rest.length === least))
      // `Express.User` may be in a later group than the first `namespace Express`.
      partial ??= found
      if (!found || (least > 0 && found.declarations.every(isNamespace))) continue
      // Another file of the project may come to add to it, as a member to a const enum. A variable stays one.
      const isOwn = blocks.some(({ file }) => !isInNodeModules(file) && !this.isLibrary(file))
      if (isOwn && !(search.isForKind && kindOf(found) === 'value')) this.globals.add(name)
      return found
    }
    // A file of the project may come to declare it. A package's own names it would not.
    if (this.#globals && !isInNodeModules(from.file)) {
      this.globals.add(name)
      for (const table of this.#globals.declarationFiles.flatMap((file) => this.#tableAt(file) ?? []))
        search.tried.add(table)
    }
    return partial
  }

  #imported(from: Table, specifier: string, path: readonly string[], search: Search): Found | undefined {
    const file = isBuiltin(specifier) ? undefined : typesOf(specifier, from.file)
    const mayBePlain = file !== undefined && search.isForKind && path.length === 1 && !this.#tables.has(file)
    const plain = mayBePlain ? plainValuesOf(file) : undefined
    if (mayBePlain && plain?.names.has(path.join())) {
      const table = tableOf([], { file, text: plain.text, outer: undefined }, false)
      return { table, declarations: [], rest: [], links: [{ importer: from.file, specifier, file }], through: [] }
    }
    const table = file === undefined ? undefined : this.#tableAt(file)
    if (table) {
      const link = { importer: from.file, specifier, file: table.file }
      search.tried.add(table)
      search.links.push(link)
      const found = this.#exported(table, path, search)
      if (found) return { ...found, links: [...found.links, link], through: [...found.through, table] }
    } else if (!isBuiltin(specifier) && !isInNodeModules(from.file)) {
      this.unresolved.set(`${from.file}\0${specifier}`, [specifier, from.file])
    }
    // Of many `export *`, all but one lack the name.
    if (specifier.startsWith('.') || (table && from !== this.home && isTypeScript(table.file))) return undefined
    return this.#amongGlobals(from, `'${specifier}'`, search, (block) => this.#exported(block, path, search))
  }

  #exported(table: Table, path: readonly string[], search: Search): Found | undefined {
    const [name, ...rest] = path
    if (table.assigned) return this.#follow(table, { path: table.assigned }, name === 'default' ? rest : path, search)
    if (name === undefined) return { table, declarations: [], rest: [], links: [], through: [] }
    const alias = table.exports.get(name)
    if (alias) return this.#follow(table, alias, rest, search)
    for (const star of name === 'default' ? [] : table.stars) {
      const found = this.#follow(table, star, path, search)
      if (found) return found
    }
    return undefined
  }

  get #globals(): Globals | undefined {
    return globalsFor(this.home.file)
  }

  #tableAt(file: string): Table | undefined {
    if (!this.#tables.has(file)) this.#tables.set(file, tableAt(file))
    return this.#tables.get(file)
  }
}

interface Search {
  /** The files that were looked into. If the name is not found, any of them may come to declare it. */
  readonly tried: Set<Table>
  /** The imports that were followed. */
  readonly links: Link[]
  readonly steps: Set<string>
  readonly depth: number
  /** Whether only the kind is wanted, so that a value needs no declarations. */
  readonly isForKind?: boolean
}

function newSearch(): Search {
  return { tried: new Set(), links: [], steps: new Set(), depth: 0 }
}

function merged(all: readonly Found[]): Found | undefined {
  const [declarations, links, through] = [
    all.flatMap((found) => found.declarations),
    all.flatMap((found) => found.links),
    all.flatMap((found) => found.through),
  ]
  return all[0] && { ...all[0], declarations, links, through }
}

function isNamespace({ node }: Declaration): boolean {
  return node.type === 'TSModuleDeclaration'
}

function isConstEnum(node: Node): boolean {
  return node.type === 'TSEnumDeclaration' && node.const
}

function kindOf(found: Found | undefined): Kind {
  if (!found) return 'unknown'
  const nodes = found.declarations.map(({ node }) => node)
  const constEnum = nodes.find(isConstEnum) as { declare?: boolean } | undefined
  if (found.typeOnly || (nodes.length > 0 && !nodes.some(isInstantiated))) return 'type'
  if (!constEnum) return 'value'
  return constEnum.declare || isDeclarationFile(found.table.file) ? 'ambient' : 'constEnum'
}

function isSignature({ type }: Node): boolean {
  return type === 'TSCallSignatureDeclaration' || type === 'TSConstructSignatureDeclaration'
}

/** The parts of a declaration that decide its metadata, or the constants in it. */
function partsThatMatter(node: Node): Node[] {
  switch (node.type) {
    case 'TSInterfaceDeclaration':
      return [...node.extends, ...node.body.body.filter(isSignature)]
    case 'TSTypeAliasDeclaration': {
      const { typeAnnotation: type } = node
      if (type.type === 'TSTypeLiteral') return type.members.filter(isSignature)
      return [node]
    }
    case 'TSTypeParameter':
      return node.constraint ? [node.constraint] : []
    case 'TSEnumDeclaration':
    case 'VariableDeclaration':
      return [node]
    default:
      return []
  }
}
