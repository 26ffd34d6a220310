import type { Node, Program, TSEnumDeclaration } from 'oxc-parser'
import { pathOf, pathsIn } from './declarations/paths.js'
import { isInstantiated } from './declarations/table.js'
import { isAwait, isPlainName, isTypeSyntax, nameOf, runsLater, type Visit, walk } from './syntax/walk.js'

/** What one pass over a source file finds: syntax that decides its engine, and names to look up in other files. */
export interface Survey {
  /** It has syntax whose meaning only tsc gets right in every case. */
  wantsTsc: boolean
  /** It has JavaScript that not every supported Node runs. */
  hasNewSyntax: boolean
  hasDecorators: boolean
  hasConstEnum: boolean
  awaits: boolean
  assignsExports: boolean
  importsByRequire: boolean
  /** Dotted names such as `Size.Big`, which may be members of a const enum. */
  readonly enumSuspects: string[][]
  /** The files that it imports dynamically. */
  readonly dynamicImports: string[]
  /** Dotted names in the values of its enums. */
  readonly enumValues: string[][]
  /** Dotted names in the types of decorated members. */
  readonly decoratedTypes: string[][]
  /** The variables that the code declares or uses, other than by reading a property. */
  readonly values: Set<string>
}

export function emptySurvey(): Survey {
  return {
    wantsTsc: false,
    hasNewSyntax: false,
    hasDecorators: false,
    hasConstEnum: false,
    awaits: false,
    assignsExports: false,
    importsByRequire: false,
    enumSuspects: [],
    dynamicImports: [],
    enumValues: [],
    decoratedTypes: [],
    values: new Set(),
  }
}

export function surveyOf(program: Program): Survey {
  const survey = emptySurvey()
  const enums = new Set<string>()

  walk(program, false, (visit) => {
    const { node } = visit
    visit.state ||= runsLater(visit)
    if (!visit.state && isAwait(node)) survey.awaits = true
    if (node.type === 'TSEnumDeclaration') noteEnum(node, survey, enums)
    if ('declare' in node && node.declare && !('decorators' in node && node.decorators?.length)) return false
    switch (node.type) {
      case 'ImportDeclaration':
      case 'ExportSpecifier':
        return false
      case 'Identifier':
      case 'JSXIdentifier':
        if (!isPlainName(visit)) noteVariable(node.name, visit, survey)
        break
      case 'ImportExpression':
        if (node.source.type === 'Literal') survey.dynamicImports.push(String(node.source.value))
        break
      case 'Decorator':
        noteDecorated(visit, survey)
        break
      case 'AccessorProperty':
        survey.wantsTsc = survey.hasNewSyntax = survey.hasDecorators = true
        break
      case 'VariableDeclaration':
        if (node.kind.endsWith('using')) survey.wantsTsc = survey.hasNewSyntax = true
        break
      case 'JSXElement':
      case 'JSXFragment':
        survey.hasNewSyntax = true
        break
      case 'TSModuleDeclaration':
        survey.wantsTsc ||= isInstantiated(node)
        break
      case 'TSImportEqualsDeclaration':
        if (node.importKind === 'type') break
        survey.wantsTsc = true
        if (node.moduleReference.type === 'TSExternalModuleReference') survey.importsByRequire = true
        else survey.enumValues.push(...pathsIn(node.moduleReference))
        break
      case 'TSExportAssignment':
        survey.assignsExports = true
    }
    return !isTypeSyntax(node)
  })
  return survey
}

export function noteVariable(name: string, visit: Visit, { enumSuspects, values }: Survey): void {
  if (visit.key !== 'object') {
    if (visit.key !== 'declaration') values.add(name)
    return
  }
  let outermost = visit
  while (outermost.key === 'object' && outermost.parent && pathOf(outermost.parent.node)) outermost = outermost.parent
  const path = pathOf(outermost.node) ?? []
  // The member of an enum is neither called nor constructed.
  if (outermost.key === 'callee') path.pop()
  if (path.length > 1) enumSuspects.push(path)
}

function noteEnum({ id, body, const: isConst, declare }: TSEnumDeclaration, survey: Survey, enums: Set<string>): void {
  survey.hasConstEnum ||= isConst
  if (declare) return
  const members = new Set(body.members.map((member) => nameOf(member.id)))
  const outside = body.members
    .flatMap(({ initializer }) => (initializer ? pathsIn(initializer) : []))
    .filter(([first]) => !members.has(first as string))
  survey.enumValues.push(...outside)
  survey.wantsTsc ||= outside.length > 0 || enums.has(id.name)
  enums.add(id.name)
}

/** Metadata describes the whole member that a decorator is in, or for a class its constructor. */
function noteDecorated(visit: Visit, survey: Survey): void {
  survey.wantsTsc = survey.hasNewSyntax = survey.hasDecorators = true
  let owner = visit.parent
  while (owner && owner.parent?.node.type !== 'ClassBody' && !('superClass' in owner.node)) owner = owner.parent
  const node = owner?.node
  const members: readonly Node[] =
    node && 'superClass' in node
      ? node.body.body.filter((member) => member.type === 'MethodDefinition' && member.kind === 'constructor')
      : ((owner?.parent?.node as { body?: Node[] } | undefined)?.body ?? []).filter(hasSameNameAs(node))
  for (const member of members) survey.decoratedTypes.push(...describedTypes(member))
}

/** A getter and its setter are described together. */
function hasSameNameAs(member: Node | undefined): (other: Node) => boolean {
  const keyOf = (node: Node | undefined) => (node?.type === 'MethodDefinition' ? nameOf(node.key) : node)
  return (other) => keyOf(other) === keyOf(member)
}

/** Metadata goes no deeper than the outermost type: `User[]` is `Array`, whatever a `User` is. */
function describedTypes(member: Node): string[][] {
  const paths: string[][] = []
  walk(member, undefined, ({ node, key, parent }) => {
    if (node.type === 'TSTypeReference') paths.push(pathOf(node.typeName) ?? [])
    if (node.type === 'TSArrayType') return parent?.parent?.node.type === 'RestElement'
    const isCode = key === 'body' || key === 'right' || (key === 'value' && member.type !== 'MethodDefinition')
    return !isCode && !['Decorator', 'TSTypeReference', 'TSTypeLiteral', 'TSFunctionType'].includes(node.type)
  })
  return paths
}
