// `emitDecoratorMetadata`, for oxc. Its own support sees one file only, so it takes an imported alias for `Object` and
// hides a class that a cycle has left undefined. Instead, the metadata is written into the source as more decorators.
import type { Class, ClassElement, Decorator, Node, TSType } from 'oxc-parser'
import { groupBy } from '../../base/group-by.js'
import { onDemand } from '../../base/on-demand.js'
import { lineStarts } from '../../base/text/code-frame.js'
import { DesignTypes, designTypeBySyntax, isNullish } from '../declarations/design-type.js'
import type { Inquiry } from '../declarations/inquiry.js'
import { pathOf } from '../declarations/paths.js'
import { scopeOf, type Table, tableOf } from '../declarations/table.js'
import { HELPERS } from '../engines/native.js'
import type { Mapped } from '../syntax/edits.js'
import { nameOf, type Visit } from '../syntax/walk.js'

export interface Metadata {
  /** Text to put into the source. It has no line break. */
  readonly insertions: Array<{ readonly at: number; readonly text: string }>
  /** The names in the annotations, each with the scope that it is written in. */
  readonly names: Array<readonly [scope: Table, path: string[]]>
  /** If not, only TypeScript's checker can tell what one of them is, and the insertions hold a guess. */
  isExact: boolean
}

/** `classes` are those with a decorator on or in them. */
export function metadataFor(classes: Iterable<Visit>, inquiry: Inquiry, strictNullChecks: boolean): Metadata {
  const metadata: Metadata = { insertions: [], names: [], isExact: true }
  const designTypes = new DesignTypes(inquiry, strictNullChecks)
  /** Imports that stay for the member being described. tsc keeps that of an enum, though it records only `String`. */
  const kept = new Set<string>()

  function ofReference(path: string[], scope: Table): string {
    metadata.names.push([scope, path])
    const found = inquiry.find(scope, path)
    // TypeScript's versions disagree on `globalThis.Date`.
    const type = found && path[0] !== 'globalThis' && designTypes.of(found)
    if (type) return type === 'itself' ? path.join('.') : type
    metadata.isExact = false
    if (found && inquiry.kindOf({ path }) === 'type') return 'Object'
    return `typeof ${path[0]} !== "undefined" && typeof ${path.join('?.')} === "function" ? ${path.join('.')} : Object`
  }

  function ofType(type: Node, scope: Table): string {
    switch (type.type) {
      case 'TSParenthesizedType':
        return ofType(type.typeAnnotation, scope)
      case 'TSTypeReference':
        return ofReference(pathOf(type.typeName) ?? [], scope)
      case 'TSUnionType':
      case 'TSIntersectionType':
      case 'TSConditionalType': {
        const parts = partsOf(type).filter((part) => strictNullChecks || !isNullish(part))
        const [neutral, decisive] = ['TSNeverKeyword', 'TSUnknownKeyword'] as const
        const isIntersection = type.type === 'TSIntersectionType'
        if (isIntersection && parts.some((part) => part.type === neutral)) metadata.isExact = false
        const counted = parts.filter((part) => part.type !== (isIntersection ? decisive : neutral))
        const [first = 'void 0', ...others] = counted.map((part) => ofType(part, scope))
        return others.every((other) => other === first) ? first : 'Object'
      }
      case 'TSTypePredicate':
        return type.asserts ? 'void 0' : 'Boolean'
      case 'TSConstructorType':
        return 'Function'
      case 'TSVoidKeyword':
      case 'TSNeverKeyword':
        return 'void 0'
      default:
        return isNullish(type) ? 'void 0' : (designTypeBySyntax(type) ?? 'Object')
    }
  }

  /** The name that an annotation comes down to, as `Role` for `Role | null` without `strictNullChecks`. */
  function soleName(type: Node): string[] | undefined {
    if (type.type === 'TSTypeReference') return pathOf(type.typeName)
    const parts = partsOf(type).filter(
      (part) => part.type !== 'TSNeverKeyword' && (strictNullChecks || !isNullish(part)),
    )
    const [first, ...others] = parts.map(soleName)
    return others.every((other) => other?.length === 1 && other.join() === first?.join()) ? first : undefined
  }

  function ofAnnotation(type: Node | undefined, scope: Table): string {
    const [root] = (type && soleName(type)) ?? []
    if (root !== undefined && inquiry.isImported(root) && inquiry.kindOf({ path: [root] }) === 'value') kept.add(root)
    return type ? ofType(type, scope) : 'Object'
  }

  function ofParameters(parameters: readonly Node[], scope: Table): string {
    const counted = parameters.filter((parameter) => parameter.type !== 'Identifier' || parameter.name !== 'this')
    return `[${counted.map((parameter) => ofAnnotation(typeOfParameter(parameter), scope)).join(', ')}]`
  }

  function entriesOf(member: ClassElement, owner: Class, outer: Table): Record<string, string> {
    if (member.type !== 'MethodDefinition' && member.type !== 'TSAbstractMethodDefinition')
      return { type: ofAnnotation(annotationOf(member), outer) }
    const { kind, value } = member
    const scope = scopeOf(value, outer)
    if (kind === 'constructor') return { paramtypes: ofParameters(value.params, scope) }
    if (kind === 'method') {
      const returned = value.returnType?.typeAnnotation
      const returntype = returned
        ? ofAnnotation(returned, scope)
        : value.async && !value.generator
          ? 'Promise'
          : 'void 0'
      return { type: 'Function', paramtypes: ofParameters(value.params, scope), returntype }
    }
    const [getter, setter] = ['get', 'set'].map((kind) => accessorOf(owner, member, kind))
    const type = annotationOf(setter?.params.at(-1)) ?? getter?.returnType?.typeAnnotation
    return { type: ofAnnotation(type, scope), paramtypes: ofParameters(setter?.params ?? [], scope) }
  }

  for (const visit of classes) {
    const owner = visit.node as Class
    const scope = scopeAt(visit, inquiry.home)
    for (const member of owner.body.body) {
      const isConstructor = member.type === 'MethodDefinition' && member.kind === 'constructor'
      if (isConstructor && !member.value.body) continue
      const own = decoratorsOf(isConstructor ? owner : member)
      const ofItsParameters = member.type === 'MethodDefinition' ? member.value.params.flatMap(decoratorsOf) : []
      // The last decorator runs first. So the metadata is there before a parameter's decorator reads it.
      const last = ofItsParameters.at(-1) ?? own.at(-1)
      if (!last) continue
      kept.clear()
      const entries = Object.entries(entriesOf(member, owner, scope))
      const mentions = [...kept].map((name) => `, 0 && ${name}`).join('')
      const calls = entries.map(
        ([key, value], index) => `${HELPERS}.decorateMetadata("design:${key}", ${value}${index === 0 ? mentions : ''})`,
      )
      // The helper gives nothing if no package stores metadata.
      const text = calls.map((call) => ` @(${call}${ofItsParameters.length > 0 ? ' ?? (() => {})' : ''}) `).join('')
      metadata.insertions.push({ at: last.end, text })
    }
  }
  return metadata
}

/** Has `compile` take the text with the metadata in it, and makes the result's map lead to the text without. */
export function withMetadata(text: string, { insertions }: Metadata, compile: (text: string) => Mapped): Mapped {
  const sorted = insertions.toSorted((a, b) => a.at - b.at)
  const pieces = sorted.map(({ at, text: added }, index) => text.slice(sorted[index - 1]?.at ?? 0, at) + added)
  const { code, mappings = '' } = compile(pieces.join('') + text.slice(sorted.at(-1)?.at ?? 0))

  const starts = lineStarts(text)
  const byLine = groupBy(sorted, ({ at }) => String(starts.findLastIndex((start) => start <= at)))
  const { decode, encode } = onDemand('@jridgewell/sourcemap-codec')
  const lines = decode(mappings)
  for (const segment of lines.flat()) {
    if (segment.length === 1) continue
    for (const { at, text: added } of byLine.get(String(segment[2])) ?? []) {
      const column = at - (starts[segment[2]] as number)
      if (segment[3] > column) segment[3] = Math.max(column, segment[3] - added.length)
    }
  }
  return { code, mappings: encode(lines) }
}

/** The names that are visible in a class: its type parameters, and what the blocks around it declare. */
function scopeAt({ node, parent }: Visit, home: Table): Table {
  const outer = parent ? scopeAt(parent, home) : home
  const isBlock = node.type === 'BlockStatement' || node.type === 'TSModuleBlock'
  return isBlock ? tableOf(node.body, { ...outer, outer }, false) : scopeOf(node, outer)
}

function partsOf(type: Node): TSType[] {
  if (type.type === 'TSParenthesizedType') return [type.typeAnnotation]
  const parts = type.type === 'TSConditionalType' ? [type.trueType, type.falseType] : 'types' in type ? type.types : []
  return parts.map(function bare(part): TSType {
    return part.type === 'TSParenthesizedType' ? bare(part.typeAnnotation) : part
  })
}

function decoratorsOf(node: Node): Decorator[] {
  return ('decorators' in node && node.decorators) || []
}

function annotationOf(node: Node | undefined): Node | undefined {
  if (node?.type === 'TSParameterProperty') return annotationOf(node.parameter)
  if (node?.type === 'AssignmentPattern') return annotationOf(node.left)
  const annotation = node && 'typeAnnotation' in node ? node.typeAnnotation : undefined
  return annotation?.type === 'TSTypeAnnotation' ? annotation.typeAnnotation : undefined
}

/** A rest parameter counts as one of its elements. */
function typeOfParameter(parameter: Node): Node | undefined {
  const type = annotationOf(parameter)
  if (parameter.type !== 'RestElement') return type
  if (type?.type === 'TSArrayType') return type.elementType
  return type?.type === 'TSTypeReference' && type.typeArguments?.params.length === 1
    ? type.typeArguments.params[0]
    : undefined
}

function accessorOf(
  owner: Class,
  { key, static: isStatic }: ClassElement & { key: Node; static: boolean },
  kind: string,
) {
  for (const other of owner.body.body)
    if (
      other.type === 'MethodDefinition' &&
      other.kind === kind &&
      other.static === isStatic &&
      nameOf(other.key) === nameOf(key)
    )
      return other.value
  return undefined
}
