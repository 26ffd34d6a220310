import { type Table, tableOf } from '../../compile/declarations/table.js'
import { sourceExports } from '../source/exports.js'
import { syntaxOf } from '../source/syntax.js'
import type { Source } from './typed-names.js'

/** The types file as it is on disk. An editor's rename changes it too, which tells a rename from any other edit. */
export class EditedTypes {
  readonly #path: string
  #table: Table | undefined

  constructor(path: string) {
    this.#path = path
  }

  /** The name other than `cname` that both this file and `file` now have for its export. `source` is by `cname`. */
  newNameOf(file: string, specifier: string, cname: string, source: Source | undefined): string | undefined {
    if (source?.binding === 'named') return undefined
    this.#table ??= tableOf(syntaxOf(this.#path)?.program.body ?? [], { file: '', text: '', outer: undefined }, false)
    const isDefault = source?.binding === 'default'
    for (const [local, alias] of isDefault ? this.#table.exports : this.#table.imports) {
      const name = isDefault ? local : alias.path[0]
      if (alias.specifier !== specifier || name === undefined || name === cname || name === 'default') continue
      const found = sourceExports(file)
      if (isDefault ? found?.defaultName === name : found?.names.has(name) || found?.types.has(name)) return name
    }
    return undefined
  }
}
