import { dirname, join, resolve } from 'node:path'
import type { Node } from 'oxc-parser'
import { readText } from '../../base/disk/read-text.js'
import { reachable } from '../../base/graph.js'
import { nameOf } from '../../compile/syntax/walk.js'
import type { Mention } from '../source/syntax.js'
import { COPIED_TYPES, OutputFile } from './output.js'

/** Copies as much of Typewerk's declarations as the package's own use, and points those at the copy. */
export function copyTypes(directory: string, files: readonly OutputFile[], ownIndex: string): Array<[string, string]> {
  const typesDir = join(directory, COPIED_TYPES)
  const used: Array<string | undefined> = []
  for (const file of files) {
    for (const mention of file.isTypes ? file.typewerkImports : []) {
      file.edits.replace(mention.literal.start, mention.literal.end, file.specifierFor(join(typesDir, 'index.js')))
      used.push(...namesUsedBy(mention.node))
    }
  }
  if (used.length === 0) return []

  const index = new OutputFile(ownIndex)
  const isWanted = ({ node }: Mention) =>
    used.includes(undefined) ||
    ('specifiers' in node && node.specifiers.some((each) => 'exported' in each && used.includes(nameOf(each.exported))))
  const wanted = index.mentions.filter(isWanted)
  const declarationsOf = (mentions: readonly Mention[], from: string) =>
    mentions.flatMap(({ specifier }) =>
      specifier.startsWith('.') ? resolve(dirname(from), specifier.replace(/js$/, 'd.ts')) : [],
    )
  const reached = reachable(declarationsOf(wanted, ownIndex), (path) =>
    declarationsOf(new OutputFile(path).mentions, path),
  )
  return [
    ...[...reached].map((path): [string, string] => [
      join(typesDir, path.slice(dirname(ownIndex).length)),
      readText(path),
    ]),
    [join(typesDir, 'index.d.ts'), wanted.map(({ node }) => `${index.text.slice(node.start, node.end)}\n`).join('')],
    // Declarations of either format can import these.
    [join(typesDir, 'package.json'), '{ "type": "commonjs" }\n'],
  ]
}

/** The exports that an import uses. `undefined` stands for all of them, as with `import * as`. */
function namesUsedBy(node: Node): Array<string | undefined> {
  if (node.type === 'TSImportType') return [node.qualifier?.type === 'Identifier' ? node.qualifier.name : undefined]
  if (node.type !== 'ImportDeclaration' && node.type !== 'ExportNamedDeclaration') return [undefined]
  return node.specifiers.map((each) => {
    if (each.type === 'ImportSpecifier') return nameOf(each.imported)
    return each.type === 'ExportSpecifier' ? nameOf(each.local) : undefined
  })
}
