import { createRequire } from 'node:module'

interface Packages {
  '@jridgewell/trace-mapping': typeof import('@jridgewell/trace-mapping')
  '@swc/core': typeof import('@swc/core')
  acorn: typeof import('acorn')
  chokidar: typeof import('chokidar')
  'get-tsconfig': typeof import('get-tsconfig')
  picomatch: typeof import('picomatch')
}

const loaded: Partial<Packages> = {}

/** Loads a dependency at its first use. A bundler can't see through this call, which keeps them out of bundles. */
export function onDemand<Name extends keyof Packages>(name: Name): Packages[Name] {
  loaded[name] ??= createRequire(import.meta.url)(name)
  return loaded[name] as Packages[Name]
}
