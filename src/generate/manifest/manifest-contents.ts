import { isAbsolute, relative } from 'node:path'
import type { LoaderLayout } from '../../autoload/loader/roles.js'
import { type ManifestRoot, PATTERN_SETS, type PatternSet } from '../../autoload/manifest/format.js'
import { type Entry, hasOwnName, type Root } from '../../autoload/tree/entry.js'
import { covers } from '../../autoload/tree/locate.js'
import { cnameOf } from '../../autoload/tree/names.js'
import { PathSet } from '../../autoload/tree/path-set.js'
import { walk } from '../../autoload/tree/walk.js'
import { isInNodeModules, isWithin, toPosix } from '../../base/paths.js'
import { staticImportsOf } from '../../run/static-imports.js'
import { asyncFilesAmong } from './manifest-awaits.js'

/** All that a manifest says. Paths are relative to its directory. */
export interface ManifestContents {
  readonly roots: readonly ManifestRoot[]
  readonly files: readonly string[]
  /** In an order in which they can run, each with the files in its graph that await. */
  readonly asyncFiles: ReadonlyArray<{ readonly file: string; readonly awaits: readonly string[] }>
}

/** Lists what the loaders manage now. `entries` are the modules that configure them. It evaluates nothing. */
export function manifestContents(
  cores: readonly LoaderLayout[],
  directory: string,
  entries: readonly string[],
  usesOnLoad = false,
): ManifestContents {
  const key = (path: string) => toPosix(relative(directory, path)) || '.'
  const roots: ManifestRoot[] = []
  const files = new Set<string>()
  const filesByName = new Map<string, string[]>()
  for (const core of cores) {
    const found = [...walk(core.tree)]
    for (const root of core.tree.roots.values()) {
      const inRoot = found.filter((entry) => entry.root === root)
      const imports = usesOnLoad || !core.onLoad.empty ? importsAmong(core, inRoot, key) : undefined
      roots.push({ ...describeRoot(core, root, inRoot, [directory, ...entries], key), imports })
    }
    for (const entry of found) {
      // Naming each entry also makes a bad name fail the build, and not the first read in production.
      const named = hasOwnName(entry) ? entry : entry.kind === 'file' && hasOwnName(entry.parent) && entry.parent
      const cname = named ? cnameOf(core.tree, named) : ''
      if (entry.kind !== 'file') continue
      files.add(entry.path)
      filesByName.set(cname, [...(filesByName.get(cname) ?? []), entry.path])
    }
  }
  const asyncFiles = asyncFilesAmong([...files], filesByName)
  return {
    roots,
    files: [...files].filter((file) => !asyncFiles.has(file)).map(key),
    asyncFiles: [...asyncFiles].map(([file, awaits]) => ({ file: key(file), awaits: awaits.map(key) })),
  }
}

function describeRoot(
  core: LoaderLayout,
  root: Root,
  found: readonly Entry[],
  entries: readonly string[],
  key: (path: string) => string,
): ManifestRoot {
  const { packageEntry, setupFiles } = core
  const holds = (file: string | undefined) => file !== undefined && isWithin(file, root.realPath)
  const setupHere = found.filter(({ realPath }) => setupFiles.has(realPath)).map(({ path }) => key(path))
  const typesOnly = found.filter(({ kind, realPath }) => kind === 'file' && core.facts.isTypesOnly(realPath))
  const matches = PATTERN_SETS.map((name) => [name, absoluteMatches(core, name, found).map(key)] as const).filter(
    ([, paths]) => paths.length > 0,
  )
  return {
    path: key(root.path),
    loader: core.name,
    namespace: root.anchor === undefined && root.mount.length > 0 ? root.mount.join('.') : undefined,
    package: holds(packageEntry) ? core.tag : undefined,
    holdsSetup: [...entries, ...setupFiles].some(holds) || undefined,
    setupFiles: setupHere.length > 0 ? setupHere : undefined,
    typesOnly: typesOnly.length > 0 ? typesOnly.map(({ path }) => key(path)) : undefined,
    matches: matches.length > 0 ? Object.fromEntries(matches) : undefined,
  }
}

/** A bundle doesn't show which files a read has run, and `onLoad` must know. */
function importsAmong({ tree }: LoaderLayout, found: readonly Entry[], key: (path: string) => string) {
  const paths = new Map(found.flatMap(({ kind, path, realPath }) => (kind === 'file' ? [[realPath, path]] : [])))
  const keyOf = (file: string) => key(paths.get(file) ?? file)
  const files = new Set(paths.keys())
  const imports: Record<string, string[]> = {}
  for (const file of files) {
    const own = staticImportsOf(file).files.filter((next) => !isInNodeModules(next) || covers(tree, next))
    if (own.length > 0) imports[keyOf(file)] = own.map(keyOf)
    for (const next of own) files.add(next)
  }
  return imports
}

function absoluteMatches({ tree }: LoaderLayout, name: PatternSet, found: readonly Entry[]): string[] {
  // What is ignored is left out of the manifest anyway.
  if (name === 'ignored') return []
  const set = new PathSet(tree)
  set.add(tree[name].patterns.filter((pattern) => isAbsolute(pattern)))
  return found.filter((entry) => set.matches(entry)).map(({ path }) => path)
}
