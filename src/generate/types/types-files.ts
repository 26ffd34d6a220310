import { join } from 'node:path'
import type { LoaderLayout } from '../../autoload/loader/roles.js'
import { isIdentifier } from '../../autoload/naming/cpath.js'
import type { FileEntry } from '../../autoload/tree/entry.js'
import { locate } from '../../autoload/tree/locate.js'
import { quote, TypewerkError } from '../../base/errors.js'
import { codeStyleOf, committedText, type Statement } from '../committed-file.js'
import { defaultOutputPath } from '../generated-file.js'
import { type Anchored, flatten, nameTreesOf } from '../name-tree.js'
import { sourceExports } from '../source/exports.js'
import { nameAfterBundling } from '../source/own-package.js'
import { augmentationSections, knipComment } from './augmentations-text.js'
import { barrelSections } from './barrel-text.js'
import { entrySections } from './entry-text.js'
import { importSpelling } from './import-spelling.js'
import { NameSources } from './name-sources.js'
import { directoriesOf, isReserved, type Remark, type TypedRoot } from './typed-names.js'

const IMPORT_NOTE = '// Import it with `import type` only: it leads to every managed file.'

/** The types of one root namespace. `updateTypes` writes them. */
export interface TypesFile {
  /** The file that users import: `app.gen.ts`. */
  readonly path: string
  /** The folder of the files that it imports: `app.gen`. It has a barrel module for each namespace. */
  readonly folder: string
  /** The text of each of these files, by its path. */
  readonly texts: ReadonlyMap<string, string>
  /** The managed files that give no name, since they lack their export. */
  readonly omitted: readonly FileEntry[]
  /** Advice, such as for a file that seems to export its value under another name. */
  readonly remarks: readonly Remark[]
}

/** `report` takes bad names and clashes, whose entries are left out. */
export function typesFiles(
  cores: readonly LoaderLayout[],
  out: string | undefined,
  report: (problem: unknown) => void,
): TypesFile[] {
  const trees = cores.flatMap((core) => nameTreesOf(core, report))
  return [...typesPaths(cores, out)].map(([core, path]) => {
    const onRoot = trees.filter(({ holder }) => holder === core.root)
    return typesFile(core, onRoot, path)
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

function typesFile(core: LoaderLayout, trees: readonly Anchored[], entry: string): TypesFile {
  const [setupFile] = core.setupFiles
  const managed = trees.flatMap(({ names }) => flatten(names)).flatMap(({ file }) => file?.path ?? [])
  const samples = [...core.setupFiles, ...managed]
  const spell = importSpelling(entry, samples)
  const style = codeStyleOf(entry, samples)
  // With `.gen.` in their names, the files in the folder are never managed, so it may lie in a root.
  const [, stem, extension] = /^(.*?)(?:\.gen)?((?:\.d)?\.[cm]?ts)$/s.exec(entry) ?? []
  const folder = `${stem}.gen`
  const augmentations = join(folder, `augmentations.gen${extension}`)

  const sources = new NameSources({ core, entry, spell })
  const root: TypedRoot = {
    ...sources.directory(trees, join(folder, `index.gen${extension}`)),
    name: core.name,
    entry,
    exportedBy: setupFile && sourceExports(setupFile)?.constants.has(core.name) ? setupFile : undefined,
    global: core.global,
    isPackage: core.packageEntry !== undefined,
    bundledAs: (core.packageEntry && nameAfterBundling(core.packageEntry)) || undefined,
    demands: sources.demands,
  }

  const texts = new Map<string, string>()
  const spellIn = (importer: string) => (file: string) => spell(file, importer)
  const add = (path: string, sections: Statement[][], notes: string[] = []) =>
    texts.set(path, committedText({ command: 'types', style, notes, sections }))
  for (const directory of directoriesOf(root))
    add(directory.barrel, barrelSections(directory, root, spellIn(directory.barrel)))
  add(augmentations, augmentationSections(root, spellIn(augmentations)), knipComment(root, spellIn(augmentations)))
  // The entry is written last, so whoever sees it change finds the files that it imports.
  add(entry, entrySections(root, augmentations, spellIn(entry)), [IMPORT_NOTE])
  return { path: entry, folder, texts, omitted: sources.omitted, remarks: sources.remarks }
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
