import { Budget } from './budget.js'
import type { DirectoryEntry, Entry } from './entry.js'
import type { Tree } from './tree.js'

/** Every entry at and below the given directories, depth first and sorted. */
export function* walk(tree: Tree, directories: readonly DirectoryEntry[] = tree.rootEntries()): Generator<Entry> {
  const budget = new Budget()
  const guardLinks = linkGuard(tree, directories)
  const pending: Entry[] = directories.toReversed()
  for (let entry = pending.pop(); entry; entry = pending.pop()) {
    yield entry
    if (entry.kind === 'file') continue
    guardLinks(entry)
    for (const child of tree.list(entry, budget).reverse()) pending.push(child)
  }
}

/**
 * A few links can multiply into millions of entries. The returned function, called for each directory of a walk,
 * counts the whole tree at the first link, so that the limit is met before the caller has filled the heap.
 */
export function linkGuard(tree: Tree, directories: readonly DirectoryEntry[]): (directory: DirectoryEntry) => void {
  const budget = new Budget()
  const count = (directory: DirectoryEntry): void => {
    for (const entry of tree.candidates(directory, budget)) if (entry.kind === 'directory') count(entry)
  }
  let counted = false
  return ({ linked }) => {
    if (counted || !linked) return
    counted = true
    directories.forEach(count)
  }
}
