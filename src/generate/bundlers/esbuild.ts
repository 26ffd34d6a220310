import { dirname, extname, relative, resolve } from 'node:path'
import type { BuildOptions, Loader, Plugin } from 'esbuild'
import { needsManifest } from '../source/makes-loader.js'
import { mentionIn, nodesIn, textOf } from '../source/syntax.js'
import { type PluginOptions, wrapperFor } from './wrapper.js'

const NAME = 'typewerk'
/** An earlier plugin, as tsup's, may mark `typewerk` external before this one is asked. The import is then renamed. */
const RENAMED = './typewerk-stand-in'

export function esbuildPlugin(options: PluginOptions): Plugin {
  return {
    name: NAME,
    setup(build) {
      const { initialOptions } = build
      const root = initialOptions.absWorkingDir ?? process.cwd()
      initialOptions.metafile = true
      provideRequire(initialOptions)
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
        return external ? { contents: withRenamedImports(path), loader } : undefined
      })
      build.onLoad({ filter: /^/, namespace: NAME }, async ({ path }) => {
        const importer = resolve(root, path)
        const { code, directories } = await wrapperFor(importer, root, options)
        return { contents: code, resolveDir: dirname(importer), watchDirs: directories, watchFiles: [importer] }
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

/** A CommonJS package such as Express requires Node's own modules, and esbuild gives a bundle in ES form no `require`. */
function provideRequire(options: BuildOptions): void {
  const { bundle, platform, format, banner: { js = '' } = {} } = options
  // A banner of the user's may declare it already.
  if (!bundle || platform !== 'node' || format !== 'esm' || js.toLowerCase().includes('require')) return
  const declaration = "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);"
  options.banner = { ...options.banner, js: js ? `${js}\n${declaration}` : declaration }
}

function withRenamedImports(file: string): string {
  const imports = nodesIn(file, NAME)
    .flatMap((node) => mentionIn(node) ?? [])
    .filter(({ specifier }) => specifier === NAME)
  return imports.reduceRight(
    (text, { literal: { start, end } }) => `${text.slice(0, start)}'${RENAMED}'${text.slice(end)}`,
    textOf(file),
  )
}
