// What code does with a namespace or a module, once it has one.

import type { Node } from 'oxc-parser'
import { pathOf } from '../../compile/declarations/paths.js'
import { stringValue } from '../../compile/syntax/walk.js'
import { accessIn, keyOf, methodCallIn, withWrappers } from './access.js'
import { isAssigned } from './identifiers.js'
import { isSame, type Meaning } from './meaning.js'
import type { Meanings } from './meanings.js'
import { isMock } from './module-mentions.js'
import type { Place } from './scopes.js'
import { assignedName, type Site } from './source.js'

/**
 * How a namespace gets out of sight. `listed` takes its own names, by a computed key, a spread or `Object.keys`.
 * `listed deeply` takes all below it. `passed` hands it to code that may do anything, and `extended` adds names to it.
 */
export type Way = 'listed' | 'listed deeply' | 'passed' | 'extended'

/** One key that is given apart from its namespace, as in `'User' in App` or `mock.method(App.Lib, 'slugify')`. */
export interface Keyed {
  readonly keyNode: Node
  /** Whether it only asks if the name is there. */
  readonly isTest: boolean
}

const LISTS = new Set([
  'Object.keys',
  'Object.values',
  'Object.entries',
  'Object.getOwnPropertyNames',
  'Reflect.ownKeys',
])
const EXTENDS = new Set(['Object.assign', 'Object.defineProperty', 'Object.defineProperties', 'Reflect.set'])
const TESTS = new Set(['Object.hasOwn', 'Reflect.has', 'Object.prototype.hasOwnProperty.call'])
/** These look at a value, and read none of its names. */
const HARMLESS = new Set([
  ...['ExpressionStatement', 'UnaryExpression', 'BinaryExpression', 'TemplateLiteral', 'ExportSpecifier'],
  ...['ExportDefaultDeclaration', 'TSExportAssignment', 'TSImportEqualsDeclaration', 'TSTypeAliasDeclaration'],
  ...['TSTypePredicate', 'TSImportType'],
])

/** `undefined` if all that happens to the value is followed elsewhere, as when a name is read from it. */
export function handlingOf(site: Site, meaning: Meaning, meanings: Meanings): Way | Keyed | undefined {
  const { node, key, parent } = withWrappers(site.place)
  if (!parent || isAssigned(site.place)) return undefined
  const owner = parent.node
  const access = accessIn(owner)
  if (access?.object === node) {
    if (access.key !== undefined) return undefined
    if (isAssigned(parent)) return 'extended'
    return accessIn(withWrappers(parent).parent?.node ?? parent.node) ? 'listed deeply' : 'listed'
  }
  const into = (target: Node): Way | undefined => {
    // A pattern's keys are looked at one by one, and an export of CommonJS or a global is followed.
    if (target.type === 'ObjectPattern' || assignedName(target)) return undefined
    return target.type === 'Identifier' && isSame(meanings.of(site.source, target), meaning) ? undefined : 'passed'
  }
  if (owner.type === 'VariableDeclarator') return into(owner.id)
  if (owner.type === 'AssignmentExpression') return into(owner.left)
  if (owner.type === 'BinaryExpression' && owner.operator === 'in' && key === 'right')
    return stringValue(owner.left) === undefined ? 'listed' : { keyNode: owner.left, isTest: true }
  if (owner.type === 'CallExpression' && key === 'arguments') return handlingAsArgument(node, parent, site, meanings)
  if (owner.type === 'Property') return handlingAsProperty(parent)
  if (owner.type === 'SpreadElement' || owner.type === 'ForInStatement' || owner.type === 'TSTypeOperator')
    return 'listed'
  if (key === 'test' || HARMLESS.has(owner.type)) return undefined
  // Any other type, such as the argument of `new Loader<Names>()`, reads no name.
  return key === 'typeAnnotation' || key === 'returnType' || owner.type.startsWith('TS') ? undefined : 'passed'
}

function handlingAsArgument(
  argument: Node,
  call: Place,
  { source }: Site,
  meanings: Meanings,
): Way | Keyed | undefined {
  const { callee, arguments: args } = call.node as Node & { type: 'CallExpression' }
  const called = pathOf(callee)?.join('.') ?? ''
  if (isMock(call.node)) return undefined
  if (args[0] !== argument) return 'passed'
  if (EXTENDS.has(called)) return 'extended'
  if (LISTS.has(called)) return 'listed'
  const method = methodCallIn(call.node)
  if (method?.key === 'list' && meanings.of(source, method.object)?.kind === 'loader') return wayOfList(args)
  const key = stringValue(args[1])
  const isKey = key !== undefined && meanings.member(meanings.of(source, argument), key) !== undefined
  if (key !== undefined && TESTS.has(called)) return { keyNode: args[1] as Node, isTest: true }
  return isKey ? { keyNode: args[1] as Node, isTest: false } : 'passed'
}

/** For the arguments of `loader.list`. */
function wayOfList([, options]: readonly Node[]): Way {
  const isShallow = (property: Node) =>
    property.type === 'Property' && property.value.type === 'Literal' && property.value.value === false
  return !options || (options.type === 'ObjectExpression' && options.properties.every(isShallow))
    ? 'listed'
    : 'listed deeply'
}

function handlingAsProperty(property: Place): Way | undefined {
  const owner = property.parent && withWrappers(property.parent).parent?.node
  if (keyOf(property.node) === 'namespace' && methodCallIn(owner)?.key === 'pushDir') return 'extended'
  const isExport =
    owner?.type === 'AssignmentExpression'
      ? assignedName(owner.left) === 'module.exports'
      : owner?.type === 'ExportDefaultDeclaration' || owner?.type === 'TSExportAssignment'
  return isExport ? undefined : 'passed'
}
