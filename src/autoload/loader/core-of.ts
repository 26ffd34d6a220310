import type { LoaderCore } from './core.js'

export const cores = new WeakMap<object, LoaderCore>()

/** The state behind a `Loader`. */
export function coreOf(loader: object): LoaderCore {
  const core = cores.get(loader)
  if (!core) throw new TypeError('expected a Loader, made by this copy of Typewerk')
  return core
}
