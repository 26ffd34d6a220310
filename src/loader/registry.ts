import { ConflictError } from '../errors.js'
import type { Root } from '../tree/entry.js'
import { covers } from '../tree/locate.js'
import { isWithin } from '../tree/paths.js'
import type { LoaderCore } from './core.js'

/** Every loader of the process, in the order they were made. */
export const registry = new Set<LoaderCore>()

export const cores = new WeakMap<object, LoaderCore>()

/** The state behind a `Loader`. */
export function coreOf(loader: object): LoaderCore {
  const core = cores.get(loader)
  if (!core) throw new TypeError('expected a Loader, made by this copy of Typewerk')
  return core
}

/** Throws if another loader manages the new root of `core`, or something in it. */
export function checkNoOverlap(core: LoaderCore, root: Root): void {
  for (const other of registry) {
    if (other === core) continue
    for (const theirs of other.tree.roots.values()) {
      const inner = isWithin(root.realPath, theirs.realPath) ? root : isWithin(theirs.realPath, root.realPath) && theirs
      if (!inner || !covers(core.tree, inner.realPath) || !covers(other.tree, inner.realPath)) continue
      throw new ConflictError(
        `loader ${core.tag} can't manage ${root.path}, because loader ${other.tag} manages ${theirs.path}\n` +
          '  Ignore the inner directory in the outer loader first, or unregister a loader that is no longer used',
        [root.path, theirs.path],
      )
    }
  }
}
