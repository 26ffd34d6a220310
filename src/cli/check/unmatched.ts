// Configuration that has no effect.
import { resolve } from 'node:path'
import { Inflector } from '../../autoload/naming/inflector.js'
import { type Root, rootEntry } from '../../autoload/tree/entry.js'
import { PathSet } from '../../autoload/tree/path-set.js'
import type { Tree } from '../../autoload/tree/tree.js'
import { walk } from '../../autoload/tree/walk.js'
import { listIfReadable } from '../../base/disk/file-system.js'
import { quote } from '../../base/errors.js'
import { childPath } from '../../base/paths.js'
import type { Finding } from './finding.js'

export function unmatchedInflections(tree: Tree): Finding[] {
  const inflectors = [tree.inflector, ...[...tree.roots.values()].map(({ inflector }) => inflector)]
  const inflected = inflectors.flatMap((inflector) => (inflector instanceof Inflector ? inflector.inflected : []))
  const keys = new Set([...tree.overrides.basenames, ...inflected])
  for (const { basename } of keys.size > 0 ? walk(tree) : []) keys.delete(basename.normalize())
  return [...keys].map((key) => ({
    kind: 'unmatched-pattern',
    files: [],
    message:
      `the inflect key ${quote(key)} matches nothing\n` +
      "  A key is the basename of a managed file or directory, such as 'html-parser', and not a name or a cpath",
  }))
}

export function unmatchedPatterns(tree: Tree): Finding[] {
  const sets = {
    ignore: tree.ignored,
    collapse: tree.collapsed,
    doNotEagerLoad: tree.notEager,
    asModule: tree.wholeModules,
  }
  const roots = [...tree.roots.values()]
  let everything: Subject[] | undefined
  const matchesSomething = (pattern: string) => {
    if (roots.some(({ path }) => tree.fileSystem.kindOf(resolve(path, pattern)))) return true
    const set = new PathSet(tree)
    set.add([pattern])
    everything ??= roots.flatMap((root) => allBelow(rootEntry(root)))
    return everything.some((subject) => set.matches(subject))
  }
  return Object.entries(sets).flatMap(([method, { patterns }]) =>
    patterns
      .filter((pattern) => !matchesSomething(pattern))
      .map((pattern): Finding => {
        const message = `${method}(${quote(pattern)}) matches nothing\n  A relative pattern starts at each root`
        return { kind: 'unmatched-pattern', files: [], message }
      }),
  )
}

interface Subject {
  readonly path: string
  readonly realPath: string
  readonly root: Root
}

/** Also what the loader skips or ignores. A link is followed once, which is enough for a warning. */
function allBelow({ path, realPath, root }: Subject, linked = false): Subject[] {
  return listIfReadable(path).flatMap(({ name, kind, target }) => {
    const subject = { path: childPath(path, name), realPath: target ?? childPath(realPath, name), root }
    const descends = kind === 'directory' && !(linked && target) && name !== 'node_modules' && !name.startsWith('.')
    return descends ? [subject, ...allBelow(subject, linked || target !== undefined)] : subject
  })
}
