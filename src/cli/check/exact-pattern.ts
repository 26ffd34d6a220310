import { basename, dirname, relative } from 'node:path'
import type { Entry } from '../../autoload/tree/entry.js'
import { PathSet } from '../../autoload/tree/path-set.js'
import type { Tree } from '../../autoload/tree/tree.js'
import { toPosix } from '../../base/paths.js'

/** A relative pattern starts at every root, and may be a glob. This finds the shortest that fits no other entry. */
export function exactPattern(
  tree: Tree,
  entries: readonly Entry[],
  { path, root }: Pick<Entry, 'path' | 'root'>,
): string {
  const plain = toPosix(relative(root.path, path)) || '.'
  if (tree.roots.size === 1 && !/[*?{[(]/.test(plain)) return plain

  const candidates = [plain, plain.replace(/[*?{}[\]()!+@|]/g, '\\$&')]
  // `../app/x.ts` leads to the same file from the root `app` and from its sibling `engine`.
  for (let top = root.path, up = '../', down = plain; dirname(top) !== top; top = dirname(top), up += '../') {
    down = `${basename(top)}/${down}`
    candidates.push(up + down)
  }
  const fits = (pattern: string) => {
    const set = new PathSet(tree)
    set.add([pattern])
    const others = entries.filter((other) => other.path !== path)
    return set.matches({ path, realPath: path, root }) && !others.some((other) => set.matches(other))
  }
  return candidates.find(fits) ?? plain
}
