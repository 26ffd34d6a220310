import { dirname, join, resolve } from 'node:path'
import type { Node } from 'oxc-parser'
import { nameOf } from '../../compile/syntax/walk.js'
import { ADDED, type Mention, OutputFile } from './output.js'

/** Points declarations at a copy of as much of Typewerk's as they use. `ownIndex` lists our exports. */
export function copyTypes(directory: string, files: readonly OutputFile[], ownIndex: string): Array<[string, string]> {
  const home = join(directory, `${ADDED}.types`)
  const used: Array<string | undefined> = []
  for (const file of files) {
    for (const mention of file.isTypes ? file.mentions.filter(({ specifier }) => specifier === 'typewerk') : []) {
      file.edits.replace(mention.literal.start, mention.literal.end, file.specifierFor(join(home, 'index.js')))
      used.push(...namesUsedBy(mention.node))
    }
  }
  if (used.length === 0) return []

  const index = new OutputFile(ownIndex)
  const isWanted = ({ node }: Mention) =>
    used.includes(undefined) ||
    ('specifiers' in node && node.specifiers.some((each) => 'exported' in each && used.includes(nameOf(each.exported))))
  const wanted = index.mentions.filter(isWanted)
  const declarationOf = ({ specifier }: Mention, from: string) =>
    specifier.startsWith('.') ? [resolve(dirname(from), `${specifier.slice(0, -'.js'.length)}.d.ts`)] : []
  const reached = new Set(wanted.flatMap((mention) => declarationOf(mention, ownIndex)))
  const copies: Array<[string, string]> = []
  for (const path of reached) {
    const { mentions, text } = new OutputFile(path)
    for (const next of mentions.flatMap((mention) => declarationOf(mention, path))) reached.add(next)
    copies.push([join(home, path.slice(dirname(ownIndex).length)), text])
  }
  return [
    ...copies,
    [join(home, 'index.d.ts'), wanted.map(({ node }) => `${index.text.slice(node.start, node.end)}\n`).join('')],
    // Declarations of either format can import these.
    [join(home, 'package.json'), '{ "type": "commonjs" }\n'],
  ]
}

/** `undefined` stands for all of them. */
function namesUsedBy(node: Node): Array<string | undefined> {
  if (node.type === 'TSImportType') return [node.qualifier?.type === 'Identifier' ? node.qualifier.name : undefined]
  if (node.type !== 'ImportDeclaration' && node.type !== 'ExportNamedDeclaration') return [undefined]
  return node.specifiers.map((each) => {
    if (each.type === 'ImportSpecifier') return nameOf(each.imported)
    return each.type === 'ExportSpecifier' ? nameOf(each.local) : undefined
  })
}
