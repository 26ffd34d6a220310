import { isAbsolute } from 'node:path'
import type { Node } from 'oxc-parser'
import { pathOf } from '../../compile/declarations/paths.js'
import { boundNames, nameOf } from '../../compile/syntax/walk.js'
import { nodesIn, propertyRead } from './syntax.js'

/** The methods of a loader that take paths or patterns, and shape its tree by them. */
export const SHAPING_METHODS = ['pushDir', 'ignore', 'collapse', 'doNotEagerLoad', 'asModule', 'asBarrel']

/** Whether a module that imports `typewerk` makes a loader, under whatever name it imports the class. */
export function makesLoader(file: string): boolean {
  const nodes = isAbsolute(file) ? nodesIn(file, 'typewerk') : []
  const names = new Set(['Loader', ...nodes.flatMap(aliasOfLoader)])
  const isLoader = (node: Node | null) => names.has((node && pathOf(node)?.at(-1)) ?? '')
  return nodes.some(
    (node) =>
      propertyRead(node) === 'forPackage' ||
      (node.type === 'NewExpression' && isLoader(node.callee)) ||
      ('superClass' in node && isLoader(node.superClass)),
  )
}

export function needsManifest(file: string): boolean {
  return makesLoader(file) && !nodesIn(file, 'typewerk').some(settlesManifest)
}

/** A library that imports or has bundled its own manifest needs none, and `manifest: false` asks for none. */
function settlesManifest(node: Node): boolean {
  if (node.type === 'Literal') return String(node.value).includes('.manifest.gen')
  if (node.type !== 'Property') return false
  const { key, value } = node
  // A minifier writes `!1`.
  const isFalse =
    value.type === 'Literal'
      ? value.value === false
      : value.type === 'UnaryExpression' && nameOf(value.argument) === '1'
  return nameOf(key) === 'asyncFiles' || (nameOf(key) === 'manifest' && isFalse)
}

function aliasOfLoader(node: Node): string[] {
  if (node.type === 'ImportSpecifier') return nameOf(node.imported) === 'Loader' ? [node.local.name] : []
  return node.type === 'Property' && nameOf(node.key) === 'Loader' ? boundNames(node.value) : []
}
