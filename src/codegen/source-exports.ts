import type { Declaration, ModuleItem, Pattern } from '@swc/core'
import { statementsOf } from './source-syntax.js'

/** What a file's text says that it exports at run time. Types are not among it. */
export interface SourceExports {
  /** With `default`, if it has one. */
  readonly names: ReadonlySet<string>
  /** Those that are written `export const`. */
  readonly constants: ReadonlySet<string>
  /** The specifiers of its `export *` statements. */
  readonly stars: readonly string[]
  /** The name of the class or function that is its default export. */
  readonly defaultName: string | undefined
}

/** `undefined` if the text doesn't parse. */
export function sourceExports(file: string, text: string): SourceExports | undefined {
  const statements = statementsOf(file, text)
  if (!statements) return undefined
  const names = new Set<string>()
  const constants = new Set<string>()
  const stars: string[] = []
  let defaultName: string | undefined
  const { isOnlyType, isClassOrFunction } = localsOf(statements)

  const exportLocal = (local: string, name: string) => {
    if (!isOnlyType(local)) names.add(name)
    if (name === 'default' && isClassOrFunction(local)) defaultName = local
  }

  for (const statement of statements) {
    if ('typeOnly' in statement && statement.typeOnly) continue
    if (statement.type === 'ExportDeclaration') {
      const { declaration } = statement
      for (const name of valuesDeclaredBy(declaration)) {
        names.add(name)
        if (declaration.type === 'VariableDeclaration' && declaration.kind === 'const') constants.add(name)
      }
    } else if (statement.type === 'ExportDefaultDeclaration' && statement.decl.type !== 'TsInterfaceDeclaration') {
      names.add('default')
      defaultName = statement.decl.identifier?.value
    } else if (statement.type === 'ExportDefaultExpression') {
      exportLocal(statement.expression.type === 'Identifier' ? statement.expression.value : '', 'default')
    } else if (statement.type === 'ExportAllDeclaration') stars.push(statement.source.value)
    else if (statement.type === 'TsImportEqualsDeclaration' && statement.isExport) names.add(statement.id.value)
    else if (statement.type === 'ExportNamedDeclaration') {
      for (const specifier of statement.specifiers) {
        if (specifier.type === 'ExportNamespaceSpecifier') names.add(specifier.name.value)
        if (specifier.type !== 'ExportSpecifier' || specifier.isTypeOnly) continue
        exportLocal(statement.source ? '' : specifier.orig.value, (specifier.exported ?? specifier.orig).value)
      }
    }
  }
  return { names, constants, stars, defaultName }
}

function localsOf(statements: readonly ModuleItem[]) {
  const types = new Set<string>()
  const values = new Map<string, string>()
  for (const statement of statements) {
    const node = statement.type === 'ExportDeclaration' ? statement.declaration : statement
    if (node.type === 'TsInterfaceDeclaration' || node.type === 'TsTypeAliasDeclaration') types.add(node.id.value)
    else if (node.type === 'ImportDeclaration') {
      for (const specifier of node.specifiers)
        if (node.typeOnly || ('isTypeOnly' in specifier && specifier.isTypeOnly)) types.add(specifier.local.value)
    } else for (const name of valuesDeclaredBy(node)) if (!values.has(name)) values.set(name, node.type)
  }
  return {
    isOnlyType: (name: string) => types.has(name) && !values.has(name),
    isClassOrFunction: (name: string) => ['ClassDeclaration', 'FunctionDeclaration'].includes(values.get(name) ?? ''),
  }
}

function valuesDeclaredBy(node: Declaration | ModuleItem): string[] {
  if (node.type === 'VariableDeclaration') return node.declarations.flatMap(({ id }) => boundBy(id))
  if (node.type === 'ClassDeclaration' || node.type === 'FunctionDeclaration') return [node.identifier.value]
  return node.type === 'TsEnumDeclaration' || node.type === 'TsModuleDeclaration' ? [node.id.value] : []
}

function boundBy(pattern: Pattern | undefined): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.value]
    case 'ArrayPattern':
      return pattern.elements.flatMap(boundBy)
    case 'AssignmentPattern':
      return boundBy(pattern.left)
    case 'RestElement':
      return boundBy(pattern.argument)
    case 'ObjectPattern':
      return pattern.properties.flatMap((property) => {
        if (property.type === 'KeyValuePatternProperty') return boundBy(property.value)
        return boundBy(property.type === 'RestElement' ? property : property.key)
      })
    default:
      return []
  }
}
