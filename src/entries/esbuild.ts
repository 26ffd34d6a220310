import type { Plugin } from 'esbuild'
import { esbuildPlugin } from '../generate/bundlers/esbuild.js'
import type { PluginOptions } from '../generate/bundlers/wrapper.js'

/** Puts the managed files of every loader in the bundle. */
export default function typewerk(options: PluginOptions = {}): Plugin {
  return esbuildPlugin(options)
}
