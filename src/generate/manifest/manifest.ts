import { basename, dirname, join } from 'node:path'
import { compiledTwin, isTypeScript } from '../../base/extensions.js'
import { declaredFormat } from '../../node/package-json.js'
import { codeStyleOf, committedText } from '../committed-file.js'
import { literal, relativeSpecifier } from '../generated-file.js'
import type { ManifestContents } from './manifest-contents.js'

/** The text of the manifest module at `path`. */
export function manifestModule(contents: ManifestContents, path: string): string {
  const typescript = isTypeScript(path)
  const expression = manifestExpression(contents, { typescript, name: basename(path) })
  const declaration = typescript
    ? { text: `const manifest: Manifest = ${expression}` }
    : { comment: "/** @type {import('typewerk').Manifest} */", text: `const manifest = ${expression}` }
  const ending = typescript || declaredFormat(path) === 'module' ? 'export default' : 'module.exports ='
  const samples = contents.files.map((file) => join(dirname(path), file))
  return committedText({
    command: 'manifest',
    style: codeStyleOf(path, samples),
    notes: ['// @ts-nocheck'],
    sections: [
      typescript ? [{ text: 'import type { Manifest } from', from: 'typewerk' }] : [],
      [{ ...declaration, mayWrap: true }],
      [{ text: `${ending} manifest` }],
    ],
  })
}

/**
 * A manifest of format 1. Its `require` and `import` calls are there for a bundler to follow, and run only in a bundle.
 * `name` is the basename of its file. A manifest that a plugin makes inside a bundle has none.
 */
export function manifestExpression(
  { roots, files, asyncFiles }: ManifestContents,
  { typescript = false, name }: { typescript?: boolean; name?: string } = {},
): string {
  // As in any TypeScript, an import names the compiled file, so that it holds after tsc too.
  const specifier = (key: string) => literal(relativeSpecifier(typescript ? compiledTwin(key) : key))
  const block = (open: string, lines: readonly string[], close: string) =>
    lines.length > 0 ? `${open}\n${lines.map((line) => `    ${line},\n`).join('')}  ${close}` : open + close
  const rootLines = roots.map((root) => JSON.stringify(root))
  const fileLines = files.map((key) => `${literal(key)}: () => require(${specifier(key)})`)
  const asyncLines = asyncFiles.map(
    ({ file, awaits }) =>
      `${literal(file)}: { awaits: [${awaits.map(literal).join(', ')}], load: () => import(${specifier(file)}) }`,
  )
  return `{
  format: 1,
  typescript: ${typescript},
  locate: (probe) => { probe() },
  self: () => ${name === undefined ? 'undefined' : `require(${specifier(name)})`},
  roots: ${block('[', rootLines, ']')},
  files: ${block('{', fileLines, '}')},
  asyncFiles: ${block('{', asyncLines, '}')},
}`
}
