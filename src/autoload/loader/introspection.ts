import { locate } from '../tree/locate.js'
import { cpathOf } from '../tree/names.js'
import { walk } from '../tree/walk.js'
import { missing } from './path-errors.js'
import type { LoaderLayout } from './roles.js'

export interface DirsOptions {
  /** Keep the roots that are ignored. */
  ignored?: boolean
  /** Give an object from each root to its namespace, as it was pushed, instead of an array. */
  namespaces?: boolean
}

/** @internal */
export function dirs({ tree }: LoaderLayout, { ignored }: DirsOptions): string[] {
  return ignored ? [...tree.roots.keys()] : tree.rootEntries().map(({ path }) => path)
}

/** @internal */
export function cpathExpectedAt({ tree }: LoaderLayout, path: string): string | undefined {
  const kind = tree.fileSystem.kindOf(path)
  if (!kind) throw missing(path)
  const entry = locate(tree, path, kind)
  return typeof entry === 'string' ? undefined : cpathOf(tree, entry)
}

/** @internal */
export function allExpectedCpaths({ tree }: LoaderLayout): Record<string, string> {
  const roots = tree.rootEntries().filter(({ path }) => tree.fileSystem.kindOf(path) === 'directory')
  return Object.fromEntries(Array.from(walk(tree, roots), (entry) => [entry.path, cpathOf(tree, entry)]))
}
