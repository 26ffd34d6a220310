import type { Node } from 'oxc-parser'
import { declarationIn, hasSource } from '../../compile/syntax/walk.js'
import { isInert } from '../build/inert.js'
import { literal } from '../generated-file.js'
import type { Barrels } from './barrels.js'
import { type LoaderUse, setupAround } from './loader-uses.js'
import type { LoaderValues } from './loader-values.js'
import { type Module, nameGivenBy, nameTakenBy } from './module.js'
import type { Name } from './names.js'
import { changedNamespace, needsLoader, needsTypewerk, type Problem } from './problems.js'
import { changesNamespace, readFrom, readText } from './reads.js'
import { Removals } from './removals.js'
import { importText, type Source } from './statements.js'

export interface Surroundings {
  readonly values: LoaderValues
  readonly barrels: Barrels
  /** By the expression that makes its loader. */
  readonly roots: ReadonlyMap<Node, Name>
}

/** Takes the loader out of one module, and makes each read of a name an import. */
export class Rewrite {
  readonly module: Module
  readonly removals: Removals
  readonly problems: Problem[] = []
  /** The root namespaces that it exports by name. Its own text no longer does. */
  readonly rootExports = new Map<string, Name>()
  /** The names under which it exports a loader. */
  readonly loaderExports: string[] = []
  readonly #surroundings: Surroundings
  readonly #imports = new Map<string, Source>()
  readonly #attachments: string[] = []

  constructor(module: Module, uses: readonly LoaderUse[], surroundings: Surroundings) {
    this.module = module
    this.removals = new Removals(module)
    this.#surroundings = surroundings
    this.#takeExports()
    // A read in what configures a loader goes with that, so the reads come last.
    const others = uses.filter((use) => !this.#removeSetup(use))
    this.removals.removeUnused()
    for (const use of others) if (!this.removals.covers(use.place.node)) this.#rewriteRead(use)
    this.removals.removeUnused()
    this.#checkImportsOfTypewerk()
  }

  /** The statements to add at its end. Imports are hoisted, so there they move no line. */
  get additions(): string[] {
    const imports = [...this.#imports].map(([local, source]) => importText(this.module.path, local, source))
    return [...imports, ...this.#attachments]
  }

  /** The first statement that is there for its effect, and declares nothing. With one, its importers go on importing it. */
  get effect(): Node | undefined {
    return this.removals.remaining.find((statement) =>
      statement.type === 'ImportDeclaration'
        ? statement.specifiers.length === 0
        : !statement.type.endsWith('Declaration') && !isInert(statement),
    )
  }

  /** Makes the module give its export the children of `holder`, once it has run. */
  attachChildren(holder: Name): void {
    const attach = this.#import('attach', this.#surroundings.barrels.helper('attach'))
    const getters = [...holder.children.values()].map(
      (child) => `${literal(child.cname)}: () => ${this.#localFor(child)}`,
    )
    this.#attachments.push(`${attach}(${this.#localFor(holder)}, { ${getters.join(', ')} });`)
  }

  #takeExports(): void {
    const { module, removals } = this
    for (const name of module.exports.keys()) {
      const value = this.#surroundings.values.ofExport(module, name)
      const root = value?.kind === 'root' && this.#surroundings.roots.get(value.made)
      if (root) this.rootExports.set(name, root)
      else if (value?.kind === 'loader') this.loaderExports.push(name)
    }
    for (const statement of module.body) {
      if (statement.type !== 'ImportDeclaration' && statement.type !== 'ExportNamedDeclaration') continue
      const isRoot = (given: string) =>
        statement.type === 'ImportDeclaration'
          ? this.#surroundings.values.ofName(module, given)?.kind === 'root'
          : this.rootExports.has(given)
      for (const specifier of statement.specifiers) if (isRoot(nameGivenBy(specifier))) removals.remove(specifier)
    }
  }

  #removeSetup(use: LoaderUse): boolean {
    const setup = setupAround(use)
    const { value } = use
    if (!setup || (value.kind === 'root' && !this.#surroundings.roots.has(value.made))) return false
    const isExported = (name: string) => {
      const local = this.module.exports.get(name)
      return (
        typeof local === 'string' && [setup, declarationIn(setup)].includes(this.module.declarations.get(local) as Node)
      )
    }
    if (!this.loaderExports.some(isExported)) this.removals.remove(setup)
    else this.removals.replace(use.place.node, this.#import('noLoader', this.#surroundings.barrels.helper('noLoader')))
    return true
  }

  #rewriteRead(use: LoaderUse): void {
    const { place, value, methods } = use
    const root = value.kind === 'root' && this.#surroundings.roots.get(value.made)
    if (!root || (place.state.later && methods.length > 0)) {
      this.problems.push(needsLoader(this.module, use))
      return
    }
    const read = readFrom(place, root)
    if (changesNamespace(read)) this.problems.push(changedNamespace(this.module, read.place.node, read.name))
    else
      this.removals.replace(
        read.place.node,
        readText(read, (name) => this.#localFor(name)),
      )
  }

  #checkImportsOfTypewerk(): void {
    if (this.problems.length > 0) return
    for (const statement of this.removals.remaining) {
      if (!('source' in statement) || (statement.source as { value?: string } | null)?.value !== 'typewerk') continue
      const left = hasSource(statement) ? statement.specifiers.filter((each) => !this.removals.has(each)) : []
      const [first] = left.flatMap((each) => {
        const references = this.module.uses.references.filter(({ name }) => name === nameGivenBy(each))
        const node = references.find(({ place }) => !this.removals.covers(place.node))?.place.node ?? each
        return needsTypewerk(this.module, node, nameTakenBy(each))
      })
      this.problems.push(first ?? needsTypewerk(this.module, statement, 'the exports'))
    }
  }

  #localFor(name: Name): string {
    return this.#import(name.label.replace(/[^\p{ID_Continue}]/gu, '$'), this.#surroundings.barrels.ownSource(name))
  }

  #import(word: string, source: Source): string {
    const isFree = (local: string) => {
      const known = this.#imports.get(local)
      return known ? known.file === source.file && known.name === source.name : !this.module.code.includes(local)
    }
    let local = `$${word}`
    while (!isFree(local)) local += '$'
    this.#imports.set(local, source)
    return local
  }
}
