// The places where a file names a module by a string.

import type { Node } from 'oxc-parser'
import { pathOf } from '../../compile/declarations/paths.js'
import { stringValue } from '../../compile/syntax/walk.js'
import { mentionIn } from '../../generate/source/syntax.js'
import { accessIn, methodCallIn } from './access.js'

const TEST_RUNNERS = new Set(['vi', 'vitest', 'jest'])
/** The methods of those that give a module, and then the others that take its specifier. */
const LOADS = new Set(['importActual', 'importMock', 'requireActual', 'requireMock', 'createMockFromModule'])
const MOCKS = new Set([
  ...['mock', 'doMock', 'unmock', 'doUnmock', 'dontMock', 'setMock', 'deepUnmock'],
  ...['unstable_mockModule', 'unstable_unmockModule'],
])

/** The specifier of the module that an expression or a type gives. */
export function loadedSpecifier(node: Node): string | undefined {
  return isTestRunnerCall(node, LOADS) ? stringValue(methodCallIn(node)?.args[0]) : mentionIn(node)?.specifier
}

/** The node that holds the specifier, where `node` imports, mocks, resolves or augments a module. It may be computed. */
export function specifierIn(node: Node): Node | undefined {
  if (node.type === 'TSModuleDeclaration') return node.id.type === 'Literal' ? node.id : undefined
  if (node.type === 'ImportExpression') return node.source
  if (node.type !== 'CallExpression') return mentionIn(node)?.literal
  const { object, key } = methodCallIn(node) ?? {}
  const callee = pathOf(node.callee)?.join('.')
  const resolves = callee === 'require.resolve' || (key === 'resolve' && object?.type === 'MetaProperty')
  return callee === 'require' || resolves || isMock(node) || isTestRunnerCall(node, LOADS)
    ? node.arguments[0]
    : undefined
}

/** Whether it is a call such as `vi.mock(...)` or `t.mock.module(...)`, which may say what the mock exports. */
export function isMock(node: Node): boolean {
  const { object, key } = methodCallIn(node) ?? {}
  const isOfMock = object && (accessIn(object)?.key ?? pathOf(object)?.[0]) === 'mock'
  return (key === 'module' && isOfMock === true) || isTestRunnerCall(node, MOCKS)
}

function isTestRunnerCall(node: Node, methods: ReadonlySet<string>): boolean {
  const { object, key = '' } = methodCallIn(node) ?? {}
  return methods.has(key) && object?.type === 'Identifier' && TEST_RUNNERS.has(object.name)
}
