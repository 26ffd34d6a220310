import type { Node, Program, TSEnumDeclaration, VariableDeclarator } from 'oxc-parser'
import { pathOf, pathsIn } from './declarations/paths.js'
import { isInstantiated } from './declarations/table.js'
import {
  declarationIn,
  isAwait,
  isFunction,
  isPlainName,
  isTypeSyntax,
  nameOf,
  runsLater,
  type Visit,
  walk,
} from './syntax/walk.js'

/** What one pass over a source file finds: syntax that decides its engine, and names to look up in other files. */
export interface Survey {
  /** It has syntax whose meaning only tsc gets right in every case. Decorators are judged apart. */
  wantsTsc: boolean
  /** The same, if it is to be CommonJS. */
  wantsTscForCommonJs: boolean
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
  /** The classes that have a decorator, on themselves or inside. */
  readonly decoratedClasses: Set<Visit>
  /** Whether it has a decorator that oxc gets wrong under `experimentalDecorators`. */
  hasRareDecorators: boolean
  /** The variables that the code declares or uses, other than by reading a property. */
  readonly values: Set<string>
}

export function emptySurvey(): Survey {
  return {
    wantsTsc: false,
    wantsTscForCommonJs: false,
    hasNewSyntax: false,
    hasDecorators: false,
    hasConstEnum: false,
    awaits: false,
    assignsExports: false,
    importsByRequire: false,
    enumSuspects: [],
    dynamicImports: [],
    enumValues: [],
    decoratedClasses: new Set(),
    hasRareDecorators: false,
    values: new Set(),
  }
}

export function surveyOf(program: Program): Survey {
  const survey = emptySurvey()
  const enums = new Set<string>()
  const imported = new Set(
    program.body
      .flatMap((node) => (node.type === 'ImportDeclaration' ? node.specifiers : []))
      .map(({ local }) => local.name),
  )

  walk(program, false, (visit) => {
    const { node } = visit
    visit.state ||= runsLater(visit)
    if (!visit.state && isAwait(node)) survey.awaits = true
    if (node.type === 'TSEnumDeclaration') noteEnum(node, survey, enums)
    if ('declare' in node && node.declare && !isDecorated(node)) return false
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
        noteDecorator(visit, survey)
        break
      case 'AccessorProperty':
        survey.wantsTsc = survey.hasNewSyntax = survey.hasDecorators = true
        break
      case 'VariableDeclaration':
        if (node.kind.endsWith('using')) survey.wantsTsc = survey.hasNewSyntax = true
        if (visit.key === 'declaration') survey.wantsTscForCommonJs ||= node.declarations.some(isRareExport)
        break
      case 'CallExpression':
        // tsc calls an import that is wrapped, as in `(send as any)()`, as a method of its module.
        survey.wantsTscForCommonJs ||= isWrapper(node.callee) && imported.has(nameOf(unwrapped(node.callee)))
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
        survey.assignsExports = survey.wantsTscForCommonJs = true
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

/** tsc reads `export const [a] = list` by index, and leaves a function without a name if it is wrapped. */
function isRareExport({ id, init }: VariableDeclarator): boolean {
  const value = init && isWrapper(init) ? unwrapped(init) : undefined
  return id.type !== 'Identifier' || (value !== undefined && (isFunction(value) || value.type === 'ClassExpression'))
}

/** Parentheses, `as`, `satisfies`, `!` and their like, of which oxc leaves nothing. */
function isWrapper(node: Node): node is Node & { expression: Node } {
  return node.type === 'ParenthesizedExpression' || (node.type.startsWith('TS') && 'expression' in node)
}

function unwrapped(node: Node): Node {
  return isWrapper(node) ? unwrapped(node.expression) : node
}

function noteDecorator(visit: Visit, survey: Survey): void {
  survey.hasNewSyntax = survey.hasDecorators = true
  let member: Node | undefined
  let owner = visit.parent as Visit
  for (; !('superClass' in owner.node) && owner.parent; owner = owner.parent)
    if (owner.parent.node.type === 'ClassBody') member = owner.node
  if ('superClass' in owner.node) survey.decoratedClasses.add(owner)
  survey.hasRareDecorators ||= !isCommonClass(owner) || (member !== undefined && !isCommonMember(member))
  // tsc evaluates a decorator that uses a private name inside the class.
  walk(visit.node, undefined, ({ node }) => {
    survey.hasRareDecorators ||= node.type === 'PrivateIdentifier'
    return true
  })
}

function isCommonClass({ node, parent }: Visit): boolean {
  const isAtTopLevel = (parent?.node.type.startsWith('Export') ? parent.parent : parent)?.node.type === 'Program'
  return node.type === 'ClassDeclaration' && node.id !== null && !node.declare && isAtTopLevel
}

/** oxc drops the decorators of abstract fields, static fields and rest parameters, and miscounts after `this`. */
function isCommonMember(member: Node): boolean {
  if (member.type !== 'PropertyDefinition' && member.type !== 'MethodDefinition') return false
  if (member.static || member.computed || member.key.type === 'PrivateIdentifier') return false
  if (member.type !== 'MethodDefinition') return true
  const { body, params } = member.value
  const isRare = (node: Node) =>
    node.type === 'RestElement' || member.kind === 'set' ? isDecorated(node) : nameOf(node) === 'this'
  return body !== null && !params.some(isRare)
}

function isDecorated(node: Node): boolean {
  return 'decorators' in node && Boolean(node.decorators?.length)
}

/**
 * Whether a class at the top level calls the program's own code while it is being defined. Before ES2022, tsc runs
 * static fields after the class, so that code can already use it. oxc leaves them inside.
 */
export function callsFromStaticField({ body }: Program): boolean {
  let calls = false
  for (const node of body.map(declarationIn)) {
    for (const member of node.type === 'ClassDeclaration' ? node.body.body : []) {
      if (member.type !== 'StaticBlock' && !(member.type === 'PropertyDefinition' && member.static)) continue
      walk(member, undefined, ({ node, key }) => {
        if (key === 'callee' || key === 'tag') calls ||= !((pathOf(node)?.[0] ?? '') in globalThis)
        return !isFunction(node)
      })
    }
  }
  return calls
}
