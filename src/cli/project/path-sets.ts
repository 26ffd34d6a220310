import type { PathSet } from '../../autoload/tree/path-set.js'
import type { Tree } from '../../autoload/tree/tree.js'

/** A loader's patterns, by the method that takes them. */
export function pathSetsByMethod({
  ignored,
  collapsed,
  notEager,
  wholeModules,
  barrels,
}: Tree): Record<string, PathSet> {
  return { ignore: ignored, collapse: collapsed, doNotEagerLoad: notEager, asModule: wholeModules, asBarrel: barrels }
}
