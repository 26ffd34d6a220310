import { quote } from '../../base/errors.js'
import { SOURCE_EXTENSION } from '../../base/extensions.js'

/** Names given by hand, by basename. */
export class Overrides {
  readonly #names = new Map<string, string>()

  add(overrides: Readonly<Record<string, string>>): void {
    const pairs = Object.entries(overrides)
    for (const [basename, name] of pairs) {
      if (basename === '' || /[\\/]/.test(basename) || SOURCE_EXTENSION.test(basename)) {
        const meant = basename.replace(/^.*[\\/]/, '').replace(SOURCE_EXTENSION, '')
        throw new TypeError(
          `can't inflect ${quote(basename)}: a key is a basename with no directory or extension, such as ${quote(meant)}`,
        )
      }
      if (typeof name !== 'string') throw new TypeError(`can't inflect ${quote(basename)}: its name must be a string`)
    }
    for (const [basename, name] of pairs) this.#names.set(basename.normalize(), name)
  }

  get basenames(): string[] {
    return [...this.#names.keys()]
  }

  get(basename: string): string | undefined {
    return this.#names.get(basename)
  }
}
