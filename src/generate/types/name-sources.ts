import { dirname, join, relative } from 'node:path'
import type { LoaderLayout } from '../../autoload/loader/roles.js'
import { guessRename, type Rename, renameAdvice, renameFor } from '../../autoload/namespace/rename-advice.js'
import type { FileEntry } from '../../autoload/tree/entry.js'
import { groupBy } from '../../base/group-by.js'
import { segmentsBelow, toPosix } from '../../base/paths.js'
import { declaredFormat } from '../../node/package-json.js'
import type { NameNode } from '../name-tree.js'
import { type SourceExports, sourceExports } from '../source/exports.js'
import { EditedTypes } from './edited-types.js'
import { isNodeEsModule } from './import-spelling.js'
import type { KnownExports } from './known-exports.js'
import type { Source, TypedName } from './typed-names.js'

interface Context {
  readonly core: LoaderLayout
  /** Of the types file. */
  readonly path: string
  readonly spell: (file: string) => string
  readonly bundledAs: string | undefined
  readonly exports: KnownExports
}

/** A tree full of missing exports is for `typewerk check` to go through. */
const MAX_GUESSES = 5

/** Finds the export that types each name of one types file. */
export class NameSources {
  readonly omitted: FileEntry[] = []
  readonly renames: Rename[] = []
  /** The advice on renames that an editor has begun. */
  readonly demands: string[] = []
  readonly #context: Context
  readonly #edited: EditedTypes
  readonly #nestsDefaults: boolean

  constructor(context: Context) {
    this.#context = context
    this.#edited = new EditedTypes(context.path)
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
    // The setup module would have to know its own type.
    if (!file || core.setupFiles.has(file.realPath)) return { cname, source: undefined }
    const specifier = spell(join(file.root.realPath, ...segmentsBelow(file.root.path, file.path)))
    if (asModule) return { cname, source: { specifier, binding: 'module' } }

    const source = this.#sourceOf(file, specifier, cname)

    const newName = this.#edited.newNameOf(file.realPath, specifier, cname, source)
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

  #sourceOf({ realPath }: FileEntry, specifier: string, cname: string): Source | undefined {
    const { bundledAs, exports } = this.#context
    const choice = exports.choiceOf(realPath, cname)
    const typeOnly = choice === 'none'
    const binding = typeOnly ? typeBinding(exports.of(realPath), cname) : choice
    if (binding === undefined) return undefined
    if (binding === 'module' || binding === 'replaced') return { specifier, binding, typeOnly }
    if (binding === 'default' && this.#nestsDefaults && declaredFormat(realPath) !== 'module')
      return typeOnly ? undefined : { specifier, binding: 'nested-default' }
    const exported = binding === 'named' ? cname : 'default'
    const typeParameters = bundledAs ? sourceExports(realPath)?.typeParametersOf(exported) : undefined
    return { specifier, binding, typeOnly, typeParameters }
  }

  #noteMissingValue(file: FileEntry, cname: string): void {
    const found = this.#context.exports.of(file.realPath)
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
