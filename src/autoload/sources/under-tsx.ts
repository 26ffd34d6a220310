// How a loader gets at its files where Typewerk has fallen back to tsx. See run/program/fallback.ts.
import { pathToFileURL } from 'node:url'
import { nodeRequire } from '../../node/require.js'
import { whileLoading } from '../tracking/evaluation.js'
import { asLoadedModule, type ModuleSource } from './module-source.js'

export const SOURCE_UNDER_TSX: ModuleSource = {
  load: (file) => asLoadedModule(whileLoading(file, () => nodeRequire(file))),
  async preload(files) {
    for (const file of files) await import(/* @vite-ignore */ pathToFileURL(file).href)
  },
}
