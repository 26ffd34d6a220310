import type { LoaderLayout } from '../../autoload/loader/roles.js'
import { Budget } from '../../autoload/tree/budget.js'
import type { DirectoryEntry } from '../../autoload/tree/entry.js'
import type { Tree } from '../../autoload/tree/tree.js'
import { SOURCE_EXTENSION, typeScriptTwins } from '../../base/extensions.js'
import { childPath } from '../../base/paths.js'
import type { NameNode } from '../../generate/name-tree.js'
import { chooseExport, sourceExports } from '../../generate/source/exports.js'
import { textOf } from '../../generate/source/syntax.js'
import type { Finding } from './finding.js'
import { unmatchedInflections, unmatchedPatterns } from './unmatched.js'

/** What works, but probably not as it was meant to. `nodes` are all the loader's names. */
export function warningsFor({ tree }: LoaderLayout, nodes: readonly NameNode[]): Finding[] {
  return [
    ...nodes.flatMap(defaultUnderAnotherName),
    ...tree.rootEntries().flatMap((root) => indexesIn(tree, root, new Budget())),
    ...nodes.flatMap(shadowedFiles),
    ...unmatchedPatterns(tree),
    ...unmatchedInflections(tree),
  ]
}

function defaultUnderAnotherName({ file, cname, asModule }: NameNode): Finding[] {
  const text = file && !asModule ? textOf(file.realPath) : ''
  const found = file && text.includes('default') ? sourceExports(file.realPath) : undefined
  const declared = found?.names.has(cname) ? undefined : found?.defaultName
  // Only a class goes by its own name, and acronyms are written in either case.
  if (!file || !declared || !/^\p{Lu}/u.test(declared) || declared.toLowerCase() === cname.toLowerCase()) return []
  const message =
    `${file.path} gives the name ${cname} to a default export that is declared as ${declared}\n` +
    '  Rename the file or the export'
  return [{ kind: 'default-name', files: [file.path], message }]
}

/** The files at and below a directory that are skipped as barrels, and may be none. */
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
