import type { Node } from 'oxc-parser'
import { toAscii } from './encoding.js'

interface Span {
  readonly start: number
  readonly end: number
}

interface Edit extends Span {
  /** A function is called once all edits are known, so it can take a part of the file along with its edits. */
  readonly text: string | (() => string)
}

/** The changes to one file. All the rest of its text stays as it is. */
export class FileEdits {
  readonly #text: string
  readonly #escape: (text: string) => string
  readonly #edits: Edit[] = []
  readonly #spellings = new Map<Node, string>()

  constructor(text: string, asciiOnly: boolean) {
    this.#text = text
    this.#escape = asciiOnly ? toAscii : (same) => same
  }

  /** An edit that lies inside the span is left out. */
  replace({ start, end }: Span, text: Edit['text']): void {
    this.#edits.push({ start, end, text: typeof text === 'string' ? this.#escape(text) : text })
  }

  insert(at: number, text: Edit['text']): void {
    this.replace({ start: at, end: at }, text)
  }

  /** Gives a string, or a part of a template, another value. Its quotes stay. Several values make a list of strings. */
  setString(node: Node, ...values: readonly string[]): void {
    const quote = node.type === 'Literal' ? (this.#text[node.start] as string) : '`'
    this.replace(insideOf(node), values.map((value) => escapedIn(quote, value)).join(`${quote}, ${quote}`))
  }

  /** Spells keys in place of one: `a.b` for an identifier, and `'a']['b'` for a string in brackets. */
  setKeys(node: Node, keys: readonly string[], owner?: Node): void {
    const quote = this.#text[node.start]
    const isString = node.type === 'Literal' || node.type === 'TemplateLiteral'
    this.respell(node, isString ? keys.map((key) => quote + key + quote).join('][') : keys.join('.'), owner)
  }

  /** Replaces a node. With the node that `owner`s it, `{ a }` becomes `{ a: b }`, and `import { a }` `import { b as a }`. */
  respell(node: Node, text: string, owner?: Node): void {
    const isNew = !this.#spellings.has(node)
    this.#spellings.set(node, this.#escape(text))
    const [left, separator, right] = (owner && pairIn(owner)) ?? []
    const spelled = (part: Node) => this.#spellings.get(part) ?? this.#text.slice(part.start, part.end)
    if (!left || !right || (node !== left && node !== right)) {
      if (isNew) this.replace(withoutType(node), () => spelled(node))
    } else if (isNew && !this.#spellings.has(node === left ? right : left)) {
      const between = left.start === right.start ? separator : this.#text.slice(left.end, right.start)
      const both = () => (spelled(left) === spelled(right) ? spelled(left) : spelled(left) + between + spelled(right))
      this.replace({ start: left.start, end: right.end }, both)
    }
  }

  isRespelled(node: Node): boolean {
    return this.#spellings.has(node)
  }

  touches(offset: number): boolean {
    return this.#edits.some(({ start, end }) => start <= offset && offset < end)
  }

  /** Takes items out of a list with commas. At least one must stay. */
  removeFrom(items: readonly Span[], isRemoved: (index: number) => boolean): void {
    const lastKept = items.findLastIndex((_, index) => !isRemoved(index))
    for (const [index, { start }] of items.slice(0, lastKept).entries())
      if (isRemoved(index)) this.replace({ start, end: (items[index + 1] as Span).start }, '')
    if (lastKept < items.length - 1)
      this.replace({ start: (items[lastKept] as Span).end, end: (items.at(-1) as Span).end }, '')
  }

  /** Takes a statement out, with its line if it has that to itself. */
  removeStatement({ start, end }: Span): void {
    const indent = this.#indentAt(start)
    const rest = /^[ \t]*(\r?\n|$)?/.exec(this.#text.slice(end)) as RegExpExecArray
    const hasLine = indent !== undefined && rest[1] !== undefined
    const spaces = rest[0].length - (hasLine ? 0 : (rest[1] ?? '').length)
    this.replace({ start: hasLine ? start - indent.length : start, end: end + spaces }, '')
  }

  /** Puts a statement on a new line after another, and after any comment at the end of that one's line. */
  insertAfter(statement: Span, text: Edit['text']): void {
    const rest = /^[ \t]*(?:\/\/.*)?(?=\r?\n|$)/.exec(this.#text.slice(statement.end))?.[0]
    const [open, close] = [
      this.#lineEnd + (this.#indentAt(statement.start) ?? ''),
      rest === undefined ? this.#lineEnd : '',
    ]
    this.insert(
      statement.end + (rest ?? '').length,
      () => open + (typeof text === 'string' ? this.#escape(text) : text()) + close,
    )
  }

  /** Puts a statement before all others, and after a `#!` line. */
  insertAtTop(text: string): void {
    this.insert(this.#text.startsWith('#!') ? this.#text.indexOf('\n') + 1 : 0, text + this.#lineEnd + this.#lineEnd)
  }

  /** The white space before an offset, if its line has nothing else before it. */
  #indentAt(offset: number): string | undefined {
    const before = this.#text.slice(this.#text.lastIndexOf('\n', offset - 1) + 1, offset)
    return before.trim() === '' ? before : undefined
  }

  get #lineEnd(): string {
    return this.#text.includes('\r\n') ? '\r\n' : '\n'
  }

  /** A part of the file, or all of it, with the edits that lie in it. */
  render({ start, end }: Span = { start: 0, end: this.#text.length }): string {
    const isInsertion = (edit: Span) => Number(edit.start === edit.end)
    const inside = this.#edits.filter((edit) => edit.start >= start && edit.end <= end)
    inside.sort((a, b) => a.start - b.start || isInsertion(b) - isInsertion(a) || b.end - a.end)
    let [result, copied] = ['', start]
    for (const edit of inside) {
      if (edit.start < copied) continue
      result += this.#text.slice(copied, edit.start) + (typeof edit.text === 'string' ? edit.text : edit.text())
      copied = edit.end
    }
    return result + this.#text.slice(copied, end)
  }

  /** For text that a function gives to `replace`. */
  escaped(text: string): string {
    return this.#escape(text)
  }
}

export function escapedIn(quote: string, value: string): string {
  const escaped = JSON.stringify(value).slice(1, -1).replaceAll('\\"', '"').replaceAll(quote, `\\${quote}`)
  return quote === '`' ? escaped.replaceAll('${', '\\${') : escaped
}

/** The span of the `a` in `const a: T` includes its type. */
function withoutType(node: Node): Span {
  const isTyped = node.type === 'Identifier' && node.typeAnnotation
  return isTyped ? { start: node.start, end: node.start + node.name.length } : node
}

function insideOf(node: Node): Span {
  if (node.type !== 'TemplateElement') return { start: node.start + 1, end: node.end - 1 }
  // In TypeScript's tree a part of a template includes its backtick or brace, and its `${`. In JavaScript's it doesn't.
  const hasDelimiters = node.end - node.start > node.value.raw.length
  return hasDelimiters ? { start: node.start + 1, end: node.end - (node.tail ? 1 : 2) } : node
}

/** The two names of a node that may be written as one, and what parts them. */
function pairIn(owner: Node): readonly [Node, string, Node] | undefined {
  if (owner.type === 'ImportSpecifier') return [owner.imported, ' as ', owner.local]
  if (owner.type === 'ExportSpecifier') return [owner.local, ' as ', owner.exported]
  if (owner.type !== 'Property' || !owner.shorthand) return undefined
  return [owner.key, ': ', owner.value.type === 'AssignmentPattern' ? owner.value.left : owner.value]
}
