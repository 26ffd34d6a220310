import { fs } from '../../base/builtins.js'
import { chooseExport, type ExportChoice } from '../source/export-choice.js'
import { type SourceExports, sourceExports } from '../source/exports.js'

interface Known {
  readonly choices: Map<string, ExportChoice>
  exports?: SourceExports | undefined
}

/** What files export, for one pass over them. It takes over from the pass before for those that are not edited. */
export class KnownExports {
  readonly #files = new Map<string, Known>()
  readonly #earlier: ReadonlyMap<string, Known> | undefined

  constructor(earlier: KnownExports | undefined) {
    this.#earlier = earlier ? earlier.#files : undefined
  }

  choiceOf(file: string, cname: string): ExportChoice {
    const { choices } = this.#about(file)
    const known = choices.get(cname)
    if (known) return known
    const { choice, isOwn } = chooseExport(file, cname)
    if (isOwn) choices.set(cname, choice)
    return choice
  }

  of(file: string): SourceExports | undefined {
    const known = this.#about(file)
    known.exports ??= sourceExports(file)
    return known.exports
  }

  #about(file: string): Known {
    const stats = fs.statSync(file, { throwIfNoEntry: false })
    const key = `${file}\0${stats?.ctimeMs}\0${stats?.size}`
    const known = this.#files.get(key) ?? this.#earlier?.get(key) ?? { choices: new Map() }
    this.#files.set(key, known)
    return known
  }
}
