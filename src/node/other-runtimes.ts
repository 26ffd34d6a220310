// Bun and Deno compile TypeScript themselves and can `require` an ES module, but have no way to file an instance under
// a path. So they evaluate every file that is not reloadable, and this stands in for bridge.ts.
import { fileURLToPath, pathToFileURL } from 'node:url'
import { util } from '../base/builtins.js'
import { AsyncModuleError } from '../base/errors.js'
import { type Exports, namespaceOf } from './loaded-module.js'
import { nodeRequire } from './require.js'

export const runtime = process.versions.bun ? 'bun' : process.versions.deno ? 'deno' : 'node'

/** Deno refuses to `require` a graph with top-level await even when it has run, so these come from `import`. */
const imported = new Map<string, Exports>()
const refused = new Set<string>()

export async function importAndKeep(file: string): Promise<void> {
  imported.set(file, await import(/* @vite-ignore */ pathToFileURL(file).href))
}

export function wasRefused(file: string): boolean {
  return refused.has(file)
}

export const otherRuntime = runtime !== 'node' && {
  importNow(url: string): Exports {
    const id = url.startsWith('file:') ? fileURLToPath(url) : url
    const exports = imported.get(id) ?? nodeRequire(id)
    return namespaceOf({ format: util.types.isModuleNamespaceObject(exports) ? 'module' : 'commonjs', exports })
  },

  hasFinished: (file: string): boolean => imported.has(file),

  startGraph(url: string) {
    const file = fileURLToPath(url)
    const kept = imported.get(file)
    if (kept) return { isDone: true, finished: Promise.resolve(), namespace: () => kept }
    refused.add(file)
    throw new AsyncModuleError(file, file)
  },
}
