import type { Plugin } from 'vite'
import { vitePlugin } from '../generate/bundlers/vite.js'
import type { PluginOptions } from '../generate/bundlers/wrapper.js'
import { vitestPlugin } from '../testing/plugin.js'

/** In a build, puts the managed files of every loader in the bundle. In Vitest, has Vitest evaluate them. */
export default function typewerk(options: PluginOptions = {}): Plugin[] {
  return [vitePlugin(options), vitestPlugin()]
}
