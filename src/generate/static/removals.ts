import type { Node } from 'oxc-parser'
import { groupBy } from '../../base/group-by.js'
import type { Edits } from '../../compile/syntax/edits.js'
import { declarationIn, declaredNames } from '../../compile/syntax/walk.js'
import { type Module, nameGivenBy } from './module.js'

/**
 * What goes from a module with its loader: the statements that set it up, and all that only those needed, such as an
 * import of `node:url` or a test of `process.env`.
 */
export class Removals {
  readonly #module: Module
  /** Statements, declarators and specifiers. */
  readonly #removed = new Set<Node>()
  /** The expressions that other text takes the place of. */
  readonly #replaced = new Map<Node, string>()

  constructor(module: Module) {
    this.#module = module
  }

  remove(node: Node): void {
    this.#removed.add(node)
  }

  replace(node: Node, text: string): void {
    // In `return(Shop.A)` only the parenthesis parts two words.
    const { code } = this.#module
    const spaceFor = (edge: number) => ('()]'.includes(code[edge] as string) ? ' ' : '')
    this.#replaced.set(node, spaceFor(node.start) + text + spaceFor(node.end - 1))
  }

  has(node: Node): boolean {
    return this.#removed.has(node)
  }

  /** Whether the node is no longer in the text. */
  covers(node: Node): boolean {
    return [...this.#removed, ...this.#replaced.keys()].some((outer) => isInside(node, outer))
  }

  /** The statements that are left, in whole or in part. */
  get remaining(): Node[] {
    return this.#module.body.filter((statement) => !this.#isEmptied(statement))
  }

  /** Removes each top-level name whose every use has gone. */
  removeUnused(): void {
    if (this.#removed.size + this.#replaced.size === 0) return
    const { body, exports, uses } = this.#module
    const references = groupBy(uses.references, ({ name }) => name)
    const exported = new Set(
      body
        .flatMap((statement) =>
          statement.type === 'ExportNamedDeclaration' && !statement.source ? statement.specifiers : [],
        )
        .filter((specifier) => !this.has(specifier))
        .map(nameGivenBy)
        .map((name) => exports.get(name)),
    )
    const isUnused = (name: string) =>
      !exported.has(name) && (references.get(name)?.every(({ place }) => this.covers(place.node)) ?? false)
    for (let before = -1; before !== this.#removed.size; ) {
      before = this.#removed.size
      for (const statement of body) {
        if (this.#isEmptied(statement)) this.remove(statement)
        for (const [node, names] of namedPartsOf(statement))
          if (names.length > 0 && names.every(isUnused)) this.remove(node)
      }
    }
  }

  /** `isLeftToCaller` picks the statements whose text the caller writes anew. */
  applyTo(edits: Edits, isLeftToCaller: (statement: Node) => boolean): void {
    const [emptied, spared] = [new Set<Node>(), new Set<Node>()]
    for (const statement of this.#module.body) {
      const parts = partsOf(statement)
      if (isLeftToCaller(statement)) spared.add(statement)
      else if (this.#isEmptied(statement)) emptied.add(statement)
      else this.#removeFromList(parts, edits)
      for (const part of parts) spared.add(part)
    }
    const gone = [...new Set([...emptied, ...this.#removed]), ...this.#replaced.keys()]
    for (const node of gone) {
      if (spared.has(node) || gone.some((outer) => outer !== node && isInside(node, outer))) continue
      edits.replace(node.start, node.end, this.#replaced.get(node) ?? ';')
    }
  }

  #removeFromList(parts: readonly Node[], edits: Edits): void {
    const lastKept = parts.findLastIndex((part) => !this.has(part))
    for (const [index, part] of parts.entries()) {
      if (!this.has(part)) continue
      if (index < lastKept) edits.replace(part.start, parts[index + 1]?.start as number, '')
      else edits.replace(parts[index - 1]?.end as number, part.end, '')
    }
  }

  #isEmptied(node: Node): boolean {
    if (this.has(node)) return true
    const parts = [...partsOf(node), ...statementsIn(node)]
    return parts.length > 0 && parts.every((part) => this.#isEmptied(part))
  }
}

function isInside(node: Node, outer: Node): boolean {
  return outer.start <= node.start && node.end <= outer.end
}

/** The declarators or the specifiers of a statement. */
function partsOf(statement: Node): readonly Node[] {
  const inner = declarationIn(statement)
  if (inner.type === 'VariableDeclaration') return inner.declarations
  return 'specifiers' in inner ? inner.specifiers : []
}

function statementsIn(node: Node): readonly Node[] {
  if (node.type === 'IfStatement') return node.alternate ? [node.consequent, node.alternate] : [node.consequent]
  if (node.type === 'ForOfStatement' || node.type === 'ForInStatement') return [node.body]
  return node.type === 'BlockStatement' ? node.body : []
}

/** What a statement declares for its own module alone, each part with its names. */
function namedPartsOf(statement: Node): Array<[Node, string[]]> {
  if (statement.type === 'ImportDeclaration') return statement.specifiers.map((each) => [each, [each.local.name]])
  if (statement.type !== 'VariableDeclaration') return [[statement, declaredNames(statement)]]
  return statement.declarations.map((each) => [each, declaredNames({ ...statement, declarations: [each] })])
}
