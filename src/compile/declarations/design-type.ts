// What tsc records as decorator metadata for a named type: `String` for an enum of strings, the class for a class. tsc
// asks its type checker. This reads the declarations, and gives no answer wherever it would take a checker to be sure.
import type { Node, TSEnumDeclaration, TSEnumMember, TSType } from 'oxc-parser'
import { isTypeScript } from '../../base/extensions.js'
import { nameOf, withoutParentheses } from '../syntax/walk.js'
import type { Declaration, Found, Inquiry } from './inquiry.js'
import { pathOf } from './paths.js'
import { scopeOf, type Table } from './table.js'

/** The global constructor that is recorded. */
export type DesignType = 'String' | 'Number' | 'Boolean' | 'BigInt' | 'Symbol' | 'Array' | 'Function' | 'Object'

const BY_SYNTAX: Partial<Record<Node['type'], DesignType>> = {
  TSStringKeyword: 'String',
  TSTemplateLiteralType: 'String',
  TSNumberKeyword: 'Number',
  TSBooleanKeyword: 'Boolean',
  TSBigIntKeyword: 'BigInt',
  TSSymbolKeyword: 'Symbol',
  TSArrayType: 'Array',
  TSTupleType: 'Array',
  TSFunctionType: 'Function',
}

const OF_LITERAL: Record<string, DesignType> = {
  string: 'String',
  number: 'Number',
  boolean: 'Boolean',
  bigint: 'BigInt',
}

/** The design type of a keyword, a literal, an array or a function: one that no declaration has a say in. */
export function designTypeBySyntax(type: Node): DesignType | undefined {
  if (type.type === 'TSLiteralType') return ofLiteral(type.literal)
  if (type.type === 'TSTypeOperator' && type.operator === 'readonly') return 'Array'
  return BY_SYNTAX[type.type]
}

function ofLiteral(node: Node): DesignType | undefined {
  if (node.type === 'UnaryExpression') return ofLiteral(node.argument)
  return node.type === 'TemplateLiteral'
    ? 'String'
    : node.type === 'Literal'
      ? OF_LITERAL[typeof node.value]
      : undefined
}

export function isNullish({ type }: Node): boolean {
  return type === 'TSNullKeyword' || type === 'TSUndefinedKeyword'
}

export class DesignTypes {
  readonly #inquiry: Inquiry
  readonly #strictNullChecks: boolean
  /** The declarations that are being looked into, so that a circle among them ends. */
  readonly #open = new Set<Node>()

  constructor(inquiry: Inquiry, strictNullChecks: boolean) {
    this.#inquiry = inquiry
    this.#strictNullChecks = strictNullChecks
  }

  /** For the name in an annotation. With `itself`, the value of that name is recorded. */
  of(found: Found): DesignType | 'itself' | undefined {
    const values = found.declarations.filter(({ node }) => VALUES.has(node.type))
    if (values.length === 0 || found.rest.length > 0) return this.#ofDeclared(found, false)
    const isType = found.declarations.some(({ node }) => TYPES.has(node.type))
    if (!isType || !values.some((value) => this.#isConstructor(value))) return undefined
    return found.typeOnly ? 'Function' : 'itself'
  }

  /** A class, or a variable that is declared as `Date` is: its type has a `new`. */
  #isConstructor({ node, table }: Declaration): boolean {
    if (node.type !== 'VariableDeclaration') return node.type === 'ClassDeclaration' && isTypeScript(table.file)
    const [variable, ...others] = node.declarations
    const type =
      others.length === 0 && (variable?.id.typeAnnotation as { typeAnnotation: TSType } | null)?.typeAnnotation
    const named = type && type.type === 'TSTypeReference' && this.#inquiry.find(table, pathOf(type.typeName) ?? [])
    const types = named ? named.declarations.map(({ node }) => node) : type ? [type] : []
    return types.some((type) => hasMember(type, 'TSConstructSignatureDeclaration'))
  }

  /** With `hasArguments` the name is part of another type, as in `type Names = Partial<string[]>`. */
  #ofDeclared({ declarations, rest }: Found, hasArguments: boolean): DesignType | undefined {
    const types = declarations.filter(({ node }) => TYPES.has(node.type))
    const [first] = types
    if (!first || this.#open.has(first.node)) return undefined
    const { node, table } = first
    if (node.type === 'TSEnumDeclaration')
      return ofEnum(
        types.map(({ node }) => node as TSEnumDeclaration),
        rest,
      )
    if (rest.length > 0) return undefined
    if (node.type === 'TSTypeParameter') return node.constraint || hasArguments ? undefined : 'Object'
    this.#open.add(node)
    const result =
      node.type === 'TSTypeAliasDeclaration'
        ? this.#ofType(node.typeAnnotation, scopeOf(node, table), hasArguments)
        : this.#ofObject(types)
    this.#open.delete(node)
    return result
  }

  /** For the declarations of one interface or class. It is a function if it or one of its bases can be called. */
  #ofObject(declarations: readonly Declaration[]): DesignType | undefined {
    let result: DesignType | undefined = 'Object'
    for (const { node, table } of declarations) {
      if (node.type !== 'TSInterfaceDeclaration') continue
      if (hasMember(node, 'TSCallSignatureDeclaration')) return 'Function'
      if (['Array', 'ReadonlyArray'].includes(node.id.name) && this.#inquiry.isLibrary(table.file)) return 'Array'
      for (const { expression } of node.extends) {
        const base = this.#ofName(expression, scopeOf(node, table), true)
        if (base === 'Function') return base
        if (base === undefined) result = undefined
      }
    }
    return result
  }

  #ofName(name: Node, table: Table, hasArguments: boolean): DesignType | undefined {
    const found = this.#inquiry.find(table, pathOf(name) ?? [])
    return found && this.#ofDeclared(found, hasArguments)
  }

  /** For what an alias stands for. */
  #ofType(type: Node, table: Table, hasArguments: boolean): DesignType | undefined {
    switch (type.type) {
      case 'TSParenthesizedType':
        return this.#ofType(type.typeAnnotation, table, hasArguments)
      case 'TSAnyKeyword':
      case 'TSUnknownKeyword':
      case 'TSObjectKeyword':
        return 'Object'
      case 'TSTypeLiteral':
        return hasMember(type, 'TSCallSignatureDeclaration') ? 'Function' : 'Object'
      case 'TSMappedType': {
        // One over `keyof T` keeps the shape of `T`, which may be an array or a string.
        const keys = type.constraint.type === 'TSTypeOperator' && pathOf(nameIn(type.constraint.typeAnnotation))
        const isGeneric = keys && !hasArguments && table.declarations.get(keys.join())?.[0]?.type === 'TSTypeParameter'
        return type.constraint.type !== 'TSTypeOperator' || isGeneric ? 'Object' : undefined
      }
      case 'TSTypeReference':
        return this.#ofName(type.typeName, table, hasArguments || type.typeArguments !== null)
      case 'TSUnionType': {
        const members = type.types.filter((member) => this.#strictNullChecks || !isNullish(member))
        if (members.every(isNullish)) return undefined
        const each = members.map((member) => (isNullish(member) ? 'Object' : this.#ofType(member, table, hasArguments)))
        const [only] = each
        if (each.includes(undefined)) return undefined
        if (each.some((other) => other !== only)) return 'Object'
        // Two arrays make an `Object`, unless they are the same type.
        return each.length > 1 && (only === 'Array' || only === 'Function') ? undefined : only
      }
      default:
        return designTypeBySyntax(type)
    }
  }
}

const VALUES = new Set(['ClassDeclaration', 'VariableDeclaration', 'FunctionDeclaration', 'TSDeclareFunction'])
const TYPES = new Set([
  'ClassDeclaration',
  'TSInterfaceDeclaration',
  'TSTypeAliasDeclaration',
  'TSEnumDeclaration',
  'TSTypeParameter',
])

function nameIn(type: Node): Node {
  return type.type === 'TSTypeReference' ? type.typeName : type
}

function hasMember(type: Node, kind: Node['type']): boolean {
  const members =
    type.type === 'TSInterfaceDeclaration' ? type.body.body : type.type === 'TSTypeLiteral' ? type.members : []
  return members.some((member) => member.type === kind)
}

/** For a whole enum, or for the one member that is named. */
function ofEnum(blocks: readonly TSEnumDeclaration[], [name]: readonly string[]): DesignType | undefined {
  const members = blocks
    .flatMap(({ body }) => body.members)
    .filter(({ id }) => name === undefined || nameOf(id) === name)
  const each = new Set(members.map(ofMember))
  return each.has(undefined) ? undefined : each.size > 1 ? 'Object' : [...each][0]
}

function ofMember({ initializer }: TSEnumMember): DesignType | undefined {
  const value = initializer && withoutParentheses(initializer)
  if (!value || (value.type === 'BinaryExpression' && value.operator !== '+')) return 'Number'
  return value.type === 'TemplateLiteral' && value.expressions.length > 0 ? undefined : ofLiteral(value)
}
