// Asks Node what a file's own `import.meta.resolve` or `import()` would give.
import { dirname } from 'node:path'
import { evaluate, type ImportSite, newModule, virtualPath } from './bridge.js'
import type { Exports } from './loaded-module.js'
import { resolveInOtherRuntime } from './other-resolvers.js'
import { otherRuntime } from './other-runtimes.js'

interface StandIn {
  readonly path: string
  resolve(specifier: string): string
  load(specifier: string, options?: object): Promise<Exports>
}

const standIns = new Map<string, StandIn>()

/** A module of Node's own that asks on behalf of the files in one directory. */
function standInFor(importer: string): StandIn {
  let standIn = standIns.get(dirname(importer))
  if (!standIn) {
    const path = virtualPath(importer)
    const source = 'export const { resolve } = import.meta, load = (specifier, options) => import(specifier, options)'
    standIn = { ...evaluate(source, newModule(path)), path } as StandIn
    standIns.set(dirname(importer), standIn)
  }
  return standIn
}

export function canResolveAsImport(): boolean {
  return otherRuntime !== false || standInFor(process.execPath).resolve !== undefined
}

/** Node's own answer for an `import` in `importer`, with the process's conditions and hooks. */
export function resolveAsImport(specifier: string, importer: string): string {
  if (otherRuntime) return resolveInOtherRuntime(specifier, importer)
  const { path, resolve } = standInFor(importer)
  try {
    return resolve(specifier)
  } catch (error) {
    if (error instanceof Error) {
      // An error from the hook thread may be read-only, and then an assignment would throw.
      for (const key of ['stack', 'message'] as const) Reflect.set(error, key, error[key]?.split(path).join(importer))
    }
    throw error
  }
}

/** Node's own `import()`. */
export function importLater({ specifier, importer, attributes }: ImportSite): Promise<Exports> {
  const options = attributes && { with: attributes }
  return importer ? standInFor(importer).load(specifier, options) : import(/* @vite-ignore */ specifier, options)
}
