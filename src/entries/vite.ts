import type { Plugin, ResolvedConfig } from 'vite'
import type { PluginOptions } from '../generate/bundlers/options.js'
import { wrapperFor } from '../generate/bundlers/wrapper.js'
import { needsManifest } from '../generate/source/makes-loader.js'
import { serveModules } from '../testing/module-server.js'
import { checkInstalledVersion } from '../testing/versions.js'

/** A stand-in goes by a path beside its importer, so that Vite resolves its relative imports from there. */
const SUFFIX = '.typewerk-stand-in.js'

/** In a build, puts the managed files of every loader in the bundle. In Vitest, has Vitest evaluate them. */
export default function typewerk(options: PluginOptions = {}): Plugin[] {
  let root = process.cwd()
  const bundling: Plugin = {
    name: 'typewerk:bundle',
    apply: 'build',
    enforce: 'pre',
    configResolved(config) {
      root = config.root
    },
    async resolveId(specifier, importer) {
      if (specifier !== 'typewerk' || importer === undefined) return undefined
      return needsManifest(importer) ? importer + SUFFIX : undefined
    },
    async load(id) {
      if (!id.endsWith(SUFFIX)) return undefined
      const { code, directories } = await wrapperFor(id.slice(0, -SUFFIX.length), root, options)
      for (const directory of directories) this.addWatchFile(directory)
      return code
    },
  }
  const testing = {
    name: 'typewerk:vitest',
    configResolved({ plugins }: ResolvedConfig) {
      if (plugins.some(({ name }) => name.startsWith('vitest:'))) checkInstalledVersion()
    },
    configureVitest: serveModules,
  }
  return [bundling, testing]
}
