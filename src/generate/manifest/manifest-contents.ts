import { isAbsolute, relative } from 'node:path'
import type { LoaderLayout } from '../../autoload/loader/roles.js'
import { type ManifestRoot, PATTERN_SETS, type PatternSet } from '../../autoload/manifest/format.js'
import type { FilesByName } from '../../autoload/sources/module-source.js'
import { cnamesGivenBy } from '../../autoload/tree/barrels.js'
import type { Entry, Root } from '../../autoload/tree/entry.js'
import { covers } from '../../autoload/tree/locate.js'
import { PathSet } from '../../autoload/tree/path-set.js'
import { walk } from '../../autoload/tree/walk.js'
import { disk } from '../../base/disk/file-system.js'
import { needsCompiler } from '../../base/extensions.js'
import { reachable, reversed } from '../../base/graph.js'
import { groupBy } from '../../base/group-by.js'
import { isInNodeModules, isWithin, toPosix } from '../../base/paths.js'
import { isAsyncGraph } from '../../node/bridge-linking.js'
import { declaredFormat } from '../../node/package-json.js'
import { awaitOrder } from '../../run/sources/preload-order.js'
import { NO_IMPORTS, type StaticImports, staticImportsOf } from '../../run/static-imports.js'
import { allNamesOf, type NameNode } from '../name-tree.js'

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
    const names = core.tree.barrels.patterns.length > 0 ? allNamesOf(core) : []
    for (const root of core.tree.roots.values()) {
      const inRoot = found.filter((entry) => entry.root === root)
      const imports = usesOnLoad || !core.onLoad.empty ? importsAmong(core, inRoot, key) : undefined
      roots.push({
        ...describeRoot(core, root, inRoot, [directory, ...entries], key),
        imports,
        ...barrelsIn(root, names, key),
      })
    }
    for (const entry of found) {
      if (entry.kind !== 'file') continue
      // Naming each file also makes a bad name fail the build, and not the first read in production.
      for (const cname of cnamesGivenBy(core.tree, entry))
        filesByName.set(cname, [...(filesByName.get(cname) ?? []), entry.realPath])
      files.add(entry.path)
    }
  }
  const asyncFiles = asyncFilesAmong(files, filesByName)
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

/** A file that is known to pass a name on is not listed for it, since a bundle can't follow a binding to its file. */
function barrelsIn(
  root: Root,
  names: readonly NameNode[],
  key: (path: string) => string,
): Pick<ManifestRoot, 'barrels' | 'variables'> {
  const byFile = (nodes: readonly NameNode[]) => {
    const given = nodes
      .flatMap((node) => [node, ...node.rivals])
      .flatMap(({ file, exported }) => (file?.root === root && exported ? { path: key(file.path), exported } : []))
    const lists = [...groupBy(given, ({ path }) => path)].map(
      ([path, all]) => [path, [...new Set(all.map(({ exported }) => exported))].sort()] as const,
    )
    return lists.length > 0 ? Object.fromEntries(lists) : undefined
  }
  return { barrels: byFile(names), variables: byFile(names.filter(({ isVariable }) => isVariable)) }
}

/** `onLoad` also fires for the files that a loaded file imports. A bundle doesn't show those, so they are listed. */
function importsAmong({ tree }: LoaderLayout, found: readonly Entry[], key: (path: string) => string) {
  const paths = new Map(found.flatMap(({ kind, path, realPath }) => (kind === 'file' ? [[realPath, path]] : [])))
  const keyOf = (file: string) => key(paths.get(file) ?? file)
  const importsOf = (file: string) =>
    staticImportsOf(file).files.filter((next) => !isInNodeModules(next) || covers(tree, next))
  const importers = [...reachable(paths.keys(), importsOf)].filter((file) => importsOf(file).length > 0)
  return Object.fromEntries(importers.map((file) => [keyOf(file), importsOf(file).map(keyOf)]))
}

function absoluteMatches({ tree }: LoaderLayout, name: PatternSet, found: readonly Entry[]): string[] {
  // What is ignored is left out of the manifest anyway.
  if (name === 'ignored') return []
  const set = new PathSet(tree)
  set.add(tree[name].patterns.filter((pattern) => isAbsolute(pattern)))
  return found.filter((entry) => set.matches(entry)).map(({ path }) => path)
}

/**
 * The files that a bundler can't wrap in a synchronous function, in an order in which they can run. Each comes with
 * the files in its graph that await. Those are listed too, managed or not, so that `preload` can name them.
 */
function asyncFilesAmong(files: Iterable<string>, filesByName: FilesByName): Map<string, string[]> {
  // Links may give one file several paths.
  const paths = groupBy(files, disk.realPath)
  const graph = new Map<string, StaticImports>()
  const importsOf = (file: string) => {
    // A bundle can't run a file a second time, so only a name that is sure to be read may change the order.
    if (!graph.has(file))
      graph.set(file, { ...(paths.has(file) ? staticImportsOf(file) : importsOfUnmanaged(file)), namesLater: '' })
    return graph.get(file) as StaticImports
  }
  const reached = reachable(paths.keys(), (file) => importsOf(file).files)
  const importersOf = reversed(reached, (file) => importsOf(file).files)

  const awaitsOf = new Map<string, string[]>()
  for (const awaiting of [...reached].filter((file) => importsOf(file).awaits)) {
    for (const file of reachable([awaiting], importersOf)) {
      if (file === awaiting || paths.has(file))
        awaitsOf.set(file, [...(awaitsOf.get(file) ?? []), paths.get(awaiting)?.[0] ?? awaiting])
    }
  }
  const ordered = awaitOrder(awaitsOf.keys(), importsOf, filesByName).filter(({ file }) => awaitsOf.has(file))
  return new Map(
    ordered.flatMap(({ file }) => (paths.get(file) ?? [file]).map((path) => [path, awaitsOf.get(file) ?? []])),
  )
}

/** Node can tell whether a package's whole graph awaits, so the package need not be parsed. */
function importsOfUnmanaged(file: string): StaticImports {
  if (!isInNodeModules(file) || needsCompiler(file)) return { ...staticImportsOf(file), namesAtOnce: '' }
  return { ...NO_IMPORTS, awaits: declaredFormat(file) === 'module' && isAsyncGraph(file) }
}
