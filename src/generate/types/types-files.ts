import type { LoaderLayout } from '../../autoload/loader/roles.js'
import type { Rename } from '../../autoload/namespace/rename-advice.js'
import { isIdentifier } from '../../autoload/naming/cpath.js'
import type { FileEntry } from '../../autoload/tree/entry.js'
import { locate } from '../../autoload/tree/locate.js'
import { quote, TypewerkError } from '../../base/errors.js'
import { tsconfigOf } from '../../compile/project/tsconfig.js'
import { committedText } from '../committed-file.js'
import { defaultOutputPath } from '../generated-file.js'
import { flatten, type NameNode, nameTreesOf } from '../name-tree.js'
import { sourceExports } from '../source/exports.js'
import { nameAfterBundling } from '../source/own-package.js'
import { importSpelling } from './import-spelling.js'
import { NameSources } from './name-sources.js'
import { isReserved } from './typed-names.js'
import { TypesText } from './types-text.js'

export interface TypesFile {
  readonly path: string
  readonly text: string
  /** The files that give no name a value, since they lack their export. */
  readonly omitted: readonly FileEntry[]
  /** The files that seem to export their value under another name. */
  readonly renames: readonly Rename[]
}

/** One file for each root namespace. `report` takes bad names and clashes, whose entries are left out. */
export function typesFiles(
  cores: readonly LoaderLayout[],
  out: string | undefined,
  report: (problem: unknown) => void,
): TypesFile[] {
  const trees = cores.flatMap((core) => nameTreesOf(core, report))
  return [...typesPaths(cores, out)].map(([core, path]) => {
    const names = trees.filter(({ holder }) => holder === core.root).flatMap(({ names }) => names)
    return typesFile(core, names, path)
  })
}

/** Where each root namespace's file goes. A loader that only fills other namespaces has none. */
export function typesPaths(cores: readonly LoaderLayout[], out: string | undefined): Map<LoaderLayout, string> {
  const owners = cores.filter(({ tree }) => {
    const roots = [...tree.roots.values()]
    return roots.length === 0 || roots.some(({ anchor }) => anchor === undefined)
  })
  const paths = new Map(owners.map((core) => [core, out ?? defaultOutputPath(core, suffixFor(core))]))
  for (const [core, path] of paths) checkOutput(core, path)
  if (new Set(paths.values()).size === paths.size) return paths
  throw cannotGenerate(
    out ? `one file can't hold the types of ${paths.size} root namespaces` : 'two root namespaces have one name',
    "Give each loader a name of its own, as in new Loader({ name: 'Jobs' }), and let the files go to their default paths",
  )
}

function typesFile(core: LoaderLayout, nodes: readonly NameNode[], path: string): TypesFile {
  const [setupFile] = core.setupFiles
  const samples = [...core.setupFiles, ...flatten(nodes).flatMap(({ file }) => file?.path ?? [])]
  const spell = importSpelling(path, samples)
  const bundledAs = (core.packageEntry && nameAfterBundling(core.packageEntry)) || undefined
  const sources = new NameSources({ core, path, spell, bundledAs })
  const names = sources.typed(nodes)

  // Under isolatedDeclarations, the setup module may not import a file that augments it.
  const isIsolated = setupFile && tsconfigOf(setupFile)?.options.isolatedDeclarations
  const exportsRoot = setupFile && !isIsolated && sourceExports(setupFile)?.constants.has(core.name)
  const sections = new TypesText({
    name: core.name,
    names,
    self: spell(path),
    exportedBy: exportsRoot ? spell(setupFile) : undefined,
    global: core.global,
    isPackage: core.packageEntry !== undefined,
    bundledAs,
    demands: sources.demands,
  }).sections()
  const notes = ['// Import it with `import type` only: it names every managed file.']
  const text = committedText({ command: 'types', path, samples, notes, sections })
  return { path, text, omitted: sources.omitted, renames: sources.renames }
}

/** A project that spells out its module format needs the types in the same one. */
function suffixFor(core: LoaderLayout): string {
  return [...core.setupFiles][0]?.endsWith('.mts') ? '.gen.mts' : '.gen.ts'
}

function checkOutput(core: LoaderLayout, path: string): void {
  if (!isIdentifier(core.name) || isReserved(core.name))
    throw cannotGenerate(`${quote(core.name)} can't name a type`, "Give the loader a name such as 'App'")
  if (!/\.[cm]?ts$/.test(path)) throw cannotGenerate(`${path} is no TypeScript file`, 'Name it *.gen.ts')
  if (typeof locate(core.tree, path, 'file') !== 'string')
    throw cannotGenerate(`${path} would be a managed file itself`, 'Name it *.gen.ts')
}

export const BAD_OUTPUT = 'TYPEWERK_TYPES_OUTPUT'

function cannotGenerate(reason: string, remedy: string): TypewerkError {
  return new TypewerkError(BAD_OUTPUT, `can't generate types: ${reason}\n  ${remedy}`)
}
