import { dirname, join, relative } from 'node:path'
import type { LoaderLayout } from '../../autoload/loader/roles.js'
import { guessRename, type Rename, renameAdvice, renameFor } from '../../autoload/namespace/rename-advice.js'
import type { FileEntry } from '../../autoload/tree/entry.js'
import { groupBy } from '../../base/group-by.js'
import { segmentsBelow, toPosix } from '../../base/paths.js'
import type { Table } from '../../compile/declarations/table.js'
import { declaredFormat } from '../../node/package-json.js'
import type { NameNode } from '../name-tree.js'
import { chooseExport, type SourceExports, sourceExports, tableOfFile } from '../source/exports.js'
import { isNodeEsModule } from './import-spelling.js'
import type { Source, TypedName } from './typed-names.js'

interface Context {
  readonly core: LoaderLayout
  /** The path of the types file. */
  readonly path: string
  readonly spell: (file: string) => string
  readonly bundledAs: string | undefined
}

/** Only so many renames are suggested. A tree with more missing exports needs `typewerk check`. */
const MAX_GUESSES = 5

/** Finds the export that types each name of one types file. */
export class NameSources {
  readonly omitted: FileEntry[] = []
  readonly renames: Rename[] = []
  /** What is left to do of the renames that an editor has begun. The types file shows each as an error. */
  readonly demands: string[] = []
  readonly #context: Context
  readonly #nestsDefaults: boolean
  /** The types file as it is on disk. */
  #onDisk: Table | undefined

  constructor(context: Context) {
    this.#context = context
    this.#nestsDefaults = isNodeEsModule(context.path)
  }

  typed(siblings: readonly NameNode[]): TypedName[] {
    // Several loaders may define one name: the first has the value, and all give children.
    const groups = groupBy(siblings, ({ cname }) => cname)
    const taken = new Set(groups.keys())
    const names = [...groups.values()].flatMap((all) => {
      const { cname, source } = this.#own(all[0], taken)
      taken.add(cname)
      const children = this.typed(all.flatMap((node) => node.children))
      return source || children.length > 0 ? { cname, source, children } : []
    })
    return names.sort((a, b) => (a.cname < b.cname ? -1 : 1))
  }

  #own({ file, cname, asModule }: NameNode, taken: ReadonlySet<string>): Omit<TypedName, 'children'> {
    const { core, path, spell } = this.#context
    // The setup module gets no type, since its type would depend on itself.
    if (!file || core.setupFiles.has(file.realPath)) return { cname, source: undefined }
    const specifier = spell(join(file.root.realPath, ...segmentsBelow(file.root.path, file.path)))
    if (asModule) return { cname, source: { specifier, binding: 'module' } }

    const source = this.#sourceOf(file, specifier, cname)
    const newName = this.#newNameOf(file.realPath, specifier, cname, source)
    const begun = newName === undefined ? undefined : renameFor(core.tree, file, cname, newName)
    // A default export may have any name, so only a file that is to move shows that it was renamed.
    if (begun && (begun.moves.length > 0 || source?.binding !== 'default')) {
      this.renames.push(begun)
      if (taken.has(begun.name)) return { cname, source }
      // The uses have the new name already. With it typed, the one error that is left says what to do.
      this.demands.push(renameAdvice(begun, (each) => toPosix(relative(dirname(path), each))))
      return { cname: begun.name, source: this.#sourceOf(file, specifier, begun.name) }
    }
    if (!source || source.typeOnly) this.#noteMissingValue(file, cname)
    return { cname, source }
  }

  /** An editor's rename changes the export and the types file alike. This gives the new name, if both have one. */
  #newNameOf(file: string, specifier: string, cname: string, source: Source | undefined): string | undefined {
    if (source?.binding === 'named') return undefined
    this.#onDisk ??= tableOfFile(this.#context.path)
    const isDefault = source?.binding === 'default'
    for (const [local, alias] of this.#onDisk?.[isDefault ? 'exports' : 'imports'] ?? []) {
      const name = isDefault ? local : alias.path[0]
      if (alias.specifier !== specifier || name === undefined || name === cname || name === 'default') continue
      const found = sourceExports(file)
      if (isDefault ? found?.defaultName === name : found?.names.has(name) || found?.types.has(name)) return name
    }
    return undefined
  }

  #sourceOf({ realPath }: FileEntry, specifier: string, cname: string): Source | undefined {
    const choice = chooseExport(realPath, cname)
    const typeOnly = choice === 'none'
    const binding = typeOnly ? typeBinding(sourceExports(realPath), cname) : choice
    if (binding === undefined) return undefined
    if (binding === 'module' || binding === 'replaced') return { specifier, binding, typeOnly }
    if (binding === 'default' && this.#nestsDefaults && declaredFormat(realPath) !== 'module')
      return typeOnly ? undefined : { specifier, binding: 'nested-default' }
    const exported = binding === 'named' ? cname : 'default'
    const known = this.#context.bundledAs ? sourceExports(realPath)?.typeParameters : undefined
    // An export that comes by `export *` is not listed, and is taken for a type with no parameters.
    const typeParameters = known && (known.has(exported) ? known.get(exported) : [])
    return { specifier, binding, typeOnly, typeParameters }
  }

  #noteMissingValue(file: FileEntry, cname: string): void {
    const found = sourceExports(file.realPath)
    if (found?.hasTypesAlone) return
    const mayGuess = found && !found.types.has(cname) && this.renames.length < MAX_GUESSES
    const rename = mayGuess && guessRename(this.#context.core.tree, file, cname, found.names)
    if (rename) this.renames.push(rename)
    else this.omitted.push(file)
  }
}

/** How a file that lacks the value gives the name a type. A file of other types is a namespace of them. */
function typeBinding(found: SourceExports | undefined, cname: string): Source['binding'] | undefined {
  if (found?.types.has(cname)) return 'named'
  if (found?.types.has('default')) return 'default'
  return found?.hasTypesAlone && found.types.size > 0 ? 'module' : undefined
}
