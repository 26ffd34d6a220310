// Finds the uses of a loader's names, and of the exports of modules, in the source of a whole package.

import { dirname } from 'node:path'
import { registry } from '../../autoload/loader/core.js'
import { walk } from '../../autoload/tree/walk.js'
import { allSourcesIn, packageDirOf } from '../project/files.js'
import type { Target } from '../target/target.js'
import type { Found } from './found.js'
import { findMade } from './loaders.js'
import { nameIn } from './meaning.js'
import { Meanings } from './meanings.js'
import { type Name, namesOf } from './names.js'
import { PackageSources } from './package-sources.js'
import { UsesInFile } from './uses-in-file.js'

export interface Uses extends Found {
  readonly packageDir: string
  readonly sources: PackageSources
  /** The top of each tree of names, by the object that has its names. */
  readonly tops: ReadonlyMap<object, Name>
  readonly meanings: Meanings
  /** The bad names and clashes, whose entries have no name here. */
  readonly problems: readonly unknown[]
  /** The tops that no code could be tied to, so that their uses are missing here. */
  readonly unfollowed: readonly Name[]
}

/** It runs no file, and needs no type checker. `read` gives the text of a file. */
export function findUses({ path, cores }: Pick<Target, 'path' | 'cores'>, read?: (file: string) => string): Uses {
  const packageDir = packageDirOf(path) ?? dirname(path)
  // A root may lie where sources are not looked for, such as in `build`.
  const managed = cores.flatMap(({ tree }) =>
    [...walk(tree)].flatMap((entry) => (entry.kind === 'file' ? entry.realPath : [])),
  )
  const sources = new PackageSources(packageDir, [...allSourcesIn(packageDir, path), path, ...managed], read)

  // A dependency's loader counts where it adds to a namespace of the project's.
  const isGuest = (core: (typeof cores)[number]) =>
    [...core.tree.roots.values()].some(({ anchor }) => cores.some(({ root }) => root === anchor))
  const problems: unknown[] = []
  const tops = namesOf(new Set([...cores, ...[...registry].filter(isGuest)]), sources, (problem) =>
    problems.push(problem),
  )
  const made = findMade({ sources, cores, tops })
  const meanings = new Meanings({ sources, cores, tops, made })
  const found: Found = { reads: [], cpaths: [], escapes: [], imports: [], modules: [], others: [] }
  for (const source of sources.all) new UsesInFile(source, { meanings, tops, sources }, found).find()

  const followed = [...made.values()].map((each) => (each.kind === 'loader' ? tops.get(each.core.root) : nameIn(each)))
  const unfollowed = [...tops.values()].filter((top) => top.children.size > 0 && !followed.includes(top))
  return { ...found, packageDir, sources, tops, meanings, problems, unfollowed }
}
