import { basename, dirname, join, relative } from 'node:path'
import type { LoaderLayout } from '../../autoload/loader/roles.js'
import { guessRename, type Rename, renameAdvice, renameFor } from '../../autoload/namespace/rename-advice.js'
import type { FileEntry } from '../../autoload/tree/entry.js'
import { cnameOf } from '../../autoload/tree/names.js'
import { groupBy } from '../../base/group-by.js'
import { onDemand } from '../../base/on-demand.js'
import { segmentsBelow, toPosix } from '../../base/paths.js'
import type { Table } from '../../compile/declarations/table.js'
import { declaredFormat } from '../../node/package-json.js'
import type { Anchored, NameNode } from '../name-tree.js'
import { chooseExport, type SourceExports, sourceExports, tableOfFile } from '../source/exports.js'
import { addBarrelTypes } from './barrel-types.js'
import { renamedExports, renamedUses } from './begun-renames.js'
import { isNodeEsModule } from './import-spelling.js'
import { freshName, type Remark, type Source, type TypedDirectory, type TypedName } from './typed-names.js'

interface Context {
  readonly core: LoaderLayout
  /** The path of the file that users import. */
  readonly entry: string
  readonly spell: (file: string, importer: string) => string
}

/** What the loaders put in one namespace. */
type Contents = ReadonlyArray<Pick<Anchored, 'names' | 'barrels'>>

type Own = Omit<TypedName, 'children'>

/** Only so many renames are suggested. A tree with more missing exports needs `typewerk check`. */
const MAX_GUESSES = 5

/** Finds the export that types each name below one root. */
export class NameSources {
  readonly omitted: FileEntry[] = []
  readonly remarks: Remark[] = []
  /** What is left to do of the renames that an editor has begun. The types show each as an error. */
  readonly demands: string[] = []
  readonly #context: Context
  readonly #nestsDefaults: boolean
  /** The barrels as they are on disk, by path. */
  readonly #onDisk = new Map<string, Table | undefined>()

  constructor(context: Context) {
    this.#context = context
    this.#nestsDefaults = isNodeEsModule(context.entry)
  }

  directory(contents: Contents, barrel: string): TypedDirectory {
    // Several loaders may define one name: the first has the value, and all give children.
    const groups = groupBy(
      contents.flatMap(({ names }) => names),
      ({ cname }) => cname,
    )
    const taken = new Set(groups.keys())
    const sources = new Map<string, Source | undefined>()
    const below = new Map<string, Contents>()
    for (const all of groups.values()) {
      const { cname, source } = this.#own(all[0], barrel, taken)
      taken.add(cname)
      sources.set(cname, source)
      const inside = all.flatMap(({ feeds, children, barrels }) =>
        feeds.length > 0 ? { names: children, barrels } : [],
      )
      if (inside.length > 0) below.set(cname, inside)
    }
    const barrelFiles = contents
      .flatMap(({ barrels }) => barrels)
      .filter(({ realPath }) => !this.#context.core.setupFiles.has(realPath))
      .map((entry) => ({ file: importedPath(entry), defaultName: () => this.#nameOf(entry) }))
    this.remarks.push(...addBarrelTypes(sources, barrelFiles))

    const folders = new Set<string>()
    const names = [...sources.keys()].sort().flatMap((cname): TypedName | [] => {
      const [source, inside] = [sources.get(cname), below.get(cname)]
      const found = inside && this.directory(inside, barrelBelow(barrel, cname, folders))
      const children = found && found.names.length + found.barrelFiles.length > 0 ? found : undefined
      return source || children ? { cname, source, children } : []
    })
    return { barrel, names, barrelFiles: barrelFiles.map(({ file }) => file) }
  }

  /** A file under `asBarrel` needs no good name, so one such as `404.ts` is no fault there. */
  #nameOf(file: FileEntry): string | undefined {
    try {
      return cnameOf(this.#context.core.tree, file)
    } catch {
      return undefined
    }
  }

  #own({ file, cname, asModule, exported }: NameNode, barrel: string, taken: ReadonlySet<string>): Own {
    // The setup module gets no type, since its type would depend on itself.
    if (!file || this.#context.core.setupFiles.has(file.realPath)) return { cname, source: undefined }
    if (asModule) return { cname, source: { file: importedPath(file), binding: 'module' } }
    if (exported !== undefined) {
      const source = exported === 'default' ? this.#sourceOf(file, cname) : undefined
      return { cname, source: { file: importedPath(file), binding: 'named', ...source, isBarrel: true } }
    }

    const source = this.#sourceOf(file, cname)
    const rename = source?.binding === 'named' ? undefined : this.#begunRename(file, cname, barrel, source)
    if (!rename) {
      if (!source) this.#noteMissingExport(file, cname)
      return { cname, source }
    }
    const isDefault = source?.binding === 'default'
    const advice: Remark = (show) =>
      isDefault
        ? renameAdvice(rename, show).replace(/exports(?= \S+ not \S+$)/, 'is used as')
        : renameAdvice(rename, show)
    this.remarks.push(advice)
    // A file of types may be meant to have other names than its own, so nothing is demanded of it.
    if (taken.has(rename.name) || source?.binding === 'module') return { cname, source }
    // The uses have the new name already. With it typed, the one error that is left says what to do.
    this.demands.push(advice((path) => toPosix(relative(dirname(this.#context.entry), path))))
    return {
      cname: rename.name,
      source: isDefault ? { ...source, formerName: cname } : this.#sourceOf(file, rename.name),
    }
  }

  #begunRename(file: FileEntry, cname: string, barrel: string, source: Source | undefined): Rename | undefined {
    const { core, spell } = this.#context
    if (!this.#onDisk.has(barrel)) this.#onDisk.set(barrel, tableOfFile(barrel))
    const before = this.#onDisk.get(barrel)
    if (!before) return undefined
    const specifier = spell(importedPath(file), barrel)
    if (source?.binding !== 'default')
      return guessRename(core.tree, file, cname, renamedExports(before, file.realPath, specifier, cname))
    const name = renamedUses(before, specifier, cname)
    return name === undefined ? undefined : renameFor(core.tree, file, cname, name)
  }

  #sourceOf(entry: FileEntry, cname: string): Source | undefined {
    const { realPath } = entry
    const choice = chooseExport(realPath, cname)
    const typeOnly = choice === 'none'
    const binding = typeOnly ? typeBinding(sourceExports(realPath), cname) : choice
    const file = importedPath(entry)
    if (binding === 'default' && this.#nestsDefaults && declaredFormat(realPath) !== 'module')
      return typeOnly ? undefined : { file, binding: 'nested-default' }
    return (
      binding && {
        file,
        binding,
        typeOnly,
        isAmbient: typeOnly && sourceExports(realPath)?.ambient.has(cname) === true,
      }
    )
  }

  #noteMissingExport(file: FileEntry, cname: string): void {
    const found = sourceExports(file.realPath)
    if (found?.hasTypesAlone) return
    const mayGuess = found && this.remarks.length < MAX_GUESSES
    const rename = mayGuess && guessRename(this.#context.core.tree, file, cname, found.names)
    if (rename) this.remarks.push((show) => renameAdvice(rename, show))
    else this.omitted.push(file)
  }
}

/** A link below a root is kept, so that the import is the same on every machine. */
function importedPath(file: FileEntry): string {
  return join(file.root.realPath, ...segmentsBelow(file.root.path, file.path))
}

/** Folders are in lower case, since on some systems `Api` and `API` would be one. `taken` has those beside it. */
function barrelBelow(barrel: string, cname: string, taken: Set<string>): string {
  const folder = onDemand('change-case').split(cname).join('-').toLowerCase() || '_'
  return join(dirname(barrel), freshName(folder, taken), basename(barrel))
}

/** How a file that lacks the value gives the name a type. A file of other types is a namespace of them. */
function typeBinding(found: SourceExports | undefined, cname: string): Source['binding'] | undefined {
  if (found?.types.has(cname)) return 'named'
  if (found?.types.has('default')) return 'default'
  return found?.hasTypesAlone && found.types.size > 0 ? 'module' : undefined
}
