import { ConflictError } from '../../base/errors.js'
import { isWithin } from '../../base/paths.js'
import type { Root } from '../tree/entry.js'
import { covers } from '../tree/locate.js'
import type { LoaderLayout } from './roles.js'

/** Throws if another loader manages the new root of `core`, or something in it. */
export function checkNoOverlap(core: LoaderLayout, root: Root, loaders: Iterable<LoaderLayout>): void {
  for (const other of loaders) {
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
