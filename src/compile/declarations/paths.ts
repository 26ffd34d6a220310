import type { Node } from 'oxc-parser'
import { boundNames, isPlainName, stringValue, walk } from '../syntax/walk.js'

/** `a.b.c` as its parts, whether it names a value or a type. */
export function pathOf(node: Node): string[] | undefined {
  const path: string[] = []
  for (let part = node; ; ) {
    if (part.type === 'Identifier') return [part.name, ...path]
    if (part.type === 'TSQualifiedName') {
      path.unshift(part.right.name)
      part = part.left
    } else if (part.type === 'MemberExpression') {
      const name =
        !part.computed && part.property.type === 'Identifier' ? part.property.name : stringValue(part.property)
      if (name === undefined) return undefined
      path.unshift(name)
      part = part.object
    } else return undefined
  }
}

/** The first part of the path for `import('specifier').Name`. No identifier can begin with it, since it has a space. */
export const INLINE_IMPORT = 'import '

/** The dotted names that a declaration's type may depend on. Bodies and decorators don't count. */
export function pathsIn(root: Node): string[][] {
  const paths: string[][] = []
  /** Parameters, of functions and of types, whose names mean nothing outside. */
  const bound = new Set(['const', 'this', 'undefined'])
  walk(root, undefined, (visit) => {
    const { node, key } = visit
    if (node.type === 'BlockStatement' || node.type === 'Decorator' || key === 'qualifier') return false
    if (key === 'params') for (const name of boundNames(node)) bound.add(name)
    if (node.type === 'TSTypeParameter') bound.add(node.name.name)
    if (node.type === 'TSMappedType') bound.add(node.key.name)
    if (node.type === 'TSImportType')
      paths.push([INLINE_IMPORT + node.source.value, ...((node.qualifier && pathOf(node.qualifier)) ?? [])])
    const path = isPlainName(visit) || key === 'id' || key === 'params' ? undefined : pathOf(node)
    if (path) paths.push(path)
    return !path
  })
  return paths.filter(([first = '']) => !bound.has(first))
}
