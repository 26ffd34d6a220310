import { dirname, extname, relative, resolve } from 'node:path'
import type { Loader, Plugin } from 'esbuild'
import type { PluginOptions } from '../generate/bundlers/options.js'
import { wrapperFor } from '../generate/bundlers/wrapper.js'
import { needsManifest } from '../generate/source/makes-loader.js'
import { nodesIn, textOf } from '../generate/source/syntax.js'

const NAME = 'typewerk'
/** A plugin that comes earlier, as tsup's does, may leave `typewerk` external before this one is asked. */
const DISGUISE = './typewerk-stand-in'

/** Puts the managed files of every loader in the bundle. */
export default function typewerk(options: PluginOptions = {}): Plugin {
  return {
    name: NAME,
    setup(build) {
      const { initialOptions } = build
      const root = initialOptions.absWorkingDir ?? process.cwd()
      initialOptions.metafile = true
      build.onResolve({ filter: /^(?:typewerk|\.\/typewerk-stand-in)$/, namespace: 'file' }, async ({ importer }) =>
        needsManifest(importer) ? { namespace: NAME, path: relative(root, importer) } : undefined,
      )
      build.onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: 'file' }, async ({ path }) => {
        if (!textOf(path).includes(NAME) || !needsManifest(path)) return undefined
        const { external } = await build.resolve(NAME, {
          importer: path,
          resolveDir: dirname(path),
          namespace: 'file',
          kind: 'import-statement',
        })
        const loader = initialOptions.loader?.[extname(path)] ?? (extname(path).replace(/^\.[cm]?/, '') as Loader)
        return external ? { contents: disguised(path), loader } : undefined
      })
      build.onLoad({ filter: /^/, namespace: NAME }, async ({ path }) => {
        const importer = resolve(root, path)
        const { code, directories } = await wrapperFor(importer, root, options)
        return { contents: code, resolveDir: dirname(importer), watchDirs: [...directories], watchFiles: [importer] }
      })
      build.onEnd(({ metafile }) => {
        const missed = Object.entries(metafile?.inputs ?? {}).filter(
          ([input, { imports }]) =>
            imports.some(({ path, external }) => external && path === NAME) && needsManifest(resolve(root, input)),
        )
        const why = 'would have no names: another plugin has loaded it and left typewerk external. Put typewerk() first'
        return {
          errors: initialOptions.bundle ? missed.map(([input]) => ({ text: `the loader in ${input} ${why}` })) : [],
        }
      })
    },
  }
}

function disguised(file: string): string {
  const specifiers = nodesIn(file, NAME).flatMap((node) => {
    const isRequire =
      node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'require'
    const source = isRequire ? node.arguments[0] : 'source' in node ? node.source : undefined
    return source?.type === 'Literal' && source.value === NAME ? [source] : []
  })
  return specifiers.reduceRight(
    (text, { start, end }) => `${text.slice(0, start)}'${DISGUISE}'${text.slice(end)}`,
    textOf(file),
  )
}
