import { resolve } from 'node:path'
import type { LoaderLayout } from '../../autoload/loader/roles.js'
import { Inflector } from '../../autoload/naming/inflector.js'
import { Budget } from '../../autoload/tree/budget.js'
import { type DirectoryEntry, type Entry, rootEntry } from '../../autoload/tree/entry.js'
import { PathSet } from '../../autoload/tree/path-set.js'
import type { Tree } from '../../autoload/tree/tree.js'
import { walk } from '../../autoload/tree/walk.js'
import { listIfReadable } from '../../base/disk/file-system.js'
import { quote } from '../../base/errors.js'
import { SOURCE_EXTENSION, typeScriptTwins } from '../../base/extensions.js'
import { childPath } from '../../base/paths.js'
import type { NameNode } from '../../generate/name-tree.js'
import { chooseExport, sourceExports } from '../../generate/source/exports.js'
import { textOf } from '../../generate/source/syntax.js'
import { importsOf } from '../project/files.js'
import { pathSetsByMethod } from '../project/path-sets.js'
import { mentionsExports } from '../project/top-level.js'
import type { Finding } from './finding.js'

/** What works, but probably not as the user meant. `nodes` are all the loader's names. */
export function warningsFor(core: LoaderLayout, nodes: readonly NameNode[]): Finding[] {
  const { tree } = core
  return [
    ...nodes.flatMap(defaultUnderAnotherName),
    ...tree.rootEntries().flatMap((root) => indexesIn(tree, root, new Budget())),
    ...nodes.flatMap(shadowedFiles),
    ...barrelsThatNeverRun(core),
    ...unmatchedPatterns(tree),
    ...unmatchedInflections(tree),
  ]
}

function defaultUnderAnotherName({ file, cname, asModule, exported = 'default' }: NameNode): Finding[] {
  const text = file && !asModule && exported === 'default' ? textOf(file.realPath) : ''
  const found = file && text.includes('default') ? sourceExports(file.realPath) : undefined
  const declared = found?.names.has(cname) ? undefined : found?.defaultName
  // A name in lower case is a function or a value, which may be called anything. `HTMLPage` is fine for `HtmlPage`.
  if (!file || !declared || !/^\p{Lu}/u.test(declared) || declared.toLowerCase() === cname.toLowerCase()) return []
  const message =
    `${file.path} gives the name ${cname} to a default export that is declared as ${declared}\n` +
    '  Rename the file or the export'
  return [{ kind: 'default-name', files: [file.path], message }]
}

/** The files at and below a directory that are skipped as barrels, but seem meant to give a name. */
function indexesIn(tree: Tree, directory: DirectoryEntry, budget: Budget, givesName = true): Finding[] {
  const listed = new Set(tree.list(directory).map(({ path }) => path))
  const below = tree
    .candidates(directory, budget)
    .flatMap((entry) => (entry.kind === 'file' ? [] : indexesIn(tree, entry, budget, listed.has(entry.path))))
  const own = skippedIndexesIn(tree, directory).flatMap((name): Finding | [] => {
    const [path, basename] = [childPath(directory.path, name), name.replace(SOURCE_EXTENSION, '')]
    if (basename === 'index' && !givesName) {
      const message =
        `${directory.path} gives no name: it holds only ${name}, which is skipped as a barrel\n` +
        '  Rename that file, or see the nsfile option'
      return { kind: 'only-index', files: [directory.path], message }
    }
    const cname = (directory.root.inflector ?? tree.inflector).camelize(basename, path)
    const choice = chooseExport(path, cname)
    if (basename === 'index' ? choice !== 'named' : choice === 'none') return []
    const message = `${path} gives no name, because it is taken for a barrel\n  Rename it, so that it doesn't begin with index.`
    return { kind: 'taken-for-index', files: [path], message }
  })
  return [...own, ...below]
}

function skippedIndexesIn(tree: Tree, directory: DirectoryEntry): string[] {
  const { path, realPath, root } = directory
  const listing = tree.fileSystem.list(realPath)
  return listing
    .filter(({ name }) => /^index\.(?!(?:.*\.)?(?:d|test|spec|gen)\.)/.test(name))
    .filter((listed) => listed.kind === 'file' && tree.classify(directory, listed) === 'hidden')
    .map(({ name }) => name)
    .filter((name) => !typeScriptTwins(name).some((twin) => listing.some((other) => other.name === twin)))
    .filter((name) => !tree.ignored.matches({ path: childPath(path, name), realPath: childPath(realPath, name), root }))
    .sort()
}

function shadowedFiles({ file, shadowed, cpath }: NameNode): Finding[] {
  return shadowed.map(({ path }) => ({
    kind: 'shadowed',
    files: [path, file?.path ?? path],
    message: `${path} is never loaded, because ${file?.path} defines ${cpath} first`,
  }))
}

/** A real barrel would run such a file for what it does. Here no read leads to it. */
function barrelsThatNeverRun({ tree, facts, setupFiles }: LoaderLayout): Finding[] {
  const entries = tree.barrels.patterns.length > 0 ? [...walk(tree)] : []
  const imported = new Set<string>()
  const idle = entries.filter((entry) => {
    if (entry.kind !== 'file' || !entry.isBarrel || setupFiles.has(entry.realPath)) return false
    const found = sourceExports(entry.realPath)
    return (
      found?.names.size === 0 &&
      !mentionsExports(entry.realPath) &&
      found.stars.length === 0 &&
      !facts.isTypesOnly(entry.realPath)
    )
  })
  for (const { realPath } of idle.length > 0 ? entries : []) for (const file of importsOf(realPath)) imported.add(file)
  return idle
    .filter(({ realPath }) => !imported.has(realPath))
    .map(({ path }) => ({
      kind: 'not-run',
      files: [path],
      message: `${path} is under asBarrel and exports no value, so nothing loads it\n  If its code has to run, import it`,
    }))
}

function unmatchedInflections(tree: Tree): Finding[] {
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

function unmatchedPatterns(tree: Tree): Finding[] {
  const roots = [...tree.roots.values()]
  let everything: Subject[] | undefined
  const matchesSomething = (pattern: string) => {
    if (roots.some(({ path }) => tree.fileSystem.kindOf(resolve(path, pattern)))) return true
    const set = new PathSet(tree)
    set.add([pattern])
    everything ??= roots.flatMap((root) => allBelow(rootEntry(root)))
    return everything.some((subject) => set.matches(subject))
  }
  return Object.entries(pathSetsByMethod(tree)).flatMap(([method, { patterns }]) =>
    patterns
      .filter((pattern) => !matchesSomething(pattern))
      .map((pattern): Finding => {
        const message = `${method}(${quote(pattern)}) matches nothing\n  A relative pattern starts at each root`
        return { kind: 'unmatched-pattern', files: [], message }
      }),
  )
}

type Subject = Pick<Entry, 'path' | 'realPath' | 'root'>

/** All that is below a directory, even what the loader skips. A link behind another link is not followed. */
function allBelow({ path, realPath, root }: Subject, linked = false): Subject[] {
  return listIfReadable(path).flatMap(({ name, kind, target }) => {
    const subject = { path: childPath(path, name), realPath: target ?? childPath(realPath, name), root }
    const descends = kind === 'directory' && !(linked && target) && name !== 'node_modules' && !name.startsWith('.')
    return descends ? [subject, ...allBelow(subject, linked || target !== undefined)] : subject
  })
}
