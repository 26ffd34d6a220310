import { basename, dirname, extname, join, resolve } from 'node:path'
import type { Node } from 'oxc-parser'
import { stringValue } from '../../compile/syntax/walk.js'
import { manifestExpression } from '../manifest/manifest.js'
import type { ManifestContents } from '../manifest/manifest-contents.js'
import { SHAPING_METHODS } from '../source/makes-loader.js'
import type { Laziness } from './laziness.js'
import { ADDED, type OutputFile, specifierFrom } from './output.js'

const PATH_METHODS = [...SHAPING_METHODS, 'preload', 'eagerLoadDir', 'loadFile']
const PATH_OF = '$typewerkPath'

/** What a module that makes loaders imports in place of `typewerk`: the copy, with a manifest given to each loader. */
export function wrapperPath({ path, isEsModule }: OutputFile): string {
  return sibling(path, isEsModule ? 'mjs' : 'cjs')
}

/** The wrapper and its manifest. The manifest is CommonJS, since only `require` is both lazy and followed by every bundler. */
export function wrapperFiles(
  maker: OutputFile,
  contents: ManifestContents,
  copy: string,
  laziness: Laziness,
  isFirst: boolean,
): Array<[string, string]> {
  const [path, manifestPath] = [wrapperPath(maker), sibling(maker.path, 'manifest.cjs')]
  const [fromCopy, fromManifest] = [specifierFrom(path, copy), specifierFrom(path, manifestPath)]
  const manifest: [string, string] = [
    manifestPath,
    `module.exports = ${manifestExpression(contents, { name: basename(manifestPath) })}\n`,
  ]
  if (!maker.isEsModule) {
    const text = `const copy = require(${fromCopy})
const { Loader } = copy.withManifest(require(${fromManifest}))
module.exports = { ...copy, Loader, __esModule: true }
`
    return [manifest, [path, text]]
  }

  const exceptions = contents.files.flatMap((key, index) => {
    const number = laziness.numberOf(resolve(dirname(path), key))
    return number === undefined || (isFirst && number === index) ? [] : [[key, number]]
  })
  // In the first manifest a file's number is its index, so only the exceptions are listed. No queue has the number -1.
  const numberOf = `(${JSON.stringify(Object.fromEntries(exceptions))})[file] ?? ${isFirst ? 'keys.indexOf(file)' : '-1'}`
  const hoistPath = sibling(maker.path, 'hoist.mjs')
  const frontPath = sibling(maker.path, 'front.cjs')
  const queues = specifierFrom(path, laziness.path)
  const lazily = laziness.isNeeded
  const text = [
    `import { withManifest } from ${fromCopy}`,
    lazily && `import { run } from ${queues}`,
    // Under Rollup, the managed files are evaluated between the next two lines.
    lazily && `import endHoisting from ${specifierFrom(path, hoistPath)}`,
    `import manifest from ${specifierFrom(path, frontPath)}`,
    `export * from ${fromCopy}`,
    lazily && 'endHoisting()\nconst keys = Object.keys(manifest.files)',
    `export const { Loader, pathOf: ${PATH_OF} } = withManifest(manifest${lazily ? `, (file) => run(${numberOf})` : ''})\n`,
  ]
  const hoist: [string, string] = [
    hoistPath,
    `import { beginHoisting } from ${queues}\nexport default beginHoisting()\n`,
  ]
  // Node scans a CommonJS file that is imported for the names of its exports, but not one that is required. On Node 20
  // that scan of a large manifest takes longer than running it.
  const front: [string, string] = [frontPath, `const manifest = require(${fromManifest})\nmodule.exports = manifest\n`]
  return [manifest, front, [path, text.filter(Boolean).join('\n')], ...(lazily ? [hoist] : [])]
}

/** Replaces `new URL('./app', import.meta.url)`: webpack takes it for an asset, and a CommonJS bundle has no `import.meta`. */
export function rewritePaths(maker: OutputFile): void {
  const given = PATH_METHODS.flatMap((method) => maker.calls.get(method) ?? []).flatMap((call) =>
    'arguments' in call ? call.arguments : [],
  )
  const urls = given.filter((node) => relativePathIn(node) !== undefined)
  for (const node of urls)
    maker.edits.replace(node.start, node.end, `${PATH_OF}(${JSON.stringify(relativePathIn(node))})`)
  if (urls.length > 0) maker.addImport(`{ ${PATH_OF} }`, wrapperPath(maker))
}

export function relativePathIn(node: Node): string | undefined {
  if (node.type !== 'NewExpression' || node.callee.type !== 'Identifier' || node.callee.name !== 'URL') return undefined
  const [path, base] = [stringValue(node.arguments[0]), node.arguments[1]]
  const isBeside = base?.type === 'MemberExpression' && base.object.type === 'MetaProperty'
  return isBeside && path !== undefined && !/^\/|[:?#]/.test(path) ? decodeURIComponent(path) : undefined
}

function sibling(path: string, ending: string): string {
  return join(dirname(path), `${basename(path, extname(path))}.${ADDED}.${ending}`)
}
