import type { Plugin } from 'vite'
import { needsManifest } from '../source/makes-loader.js'
import { type PluginOptions, wrapperFor } from './wrapper.js'

/** A wrapper's id is a path beside its importer, so that Vite resolves its relative imports from there. */
const SUFFIX = '.typewerk-stand-in.js'

export function vitePlugin(options: PluginOptions): Plugin {
  let root = process.cwd()
  return {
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
}
