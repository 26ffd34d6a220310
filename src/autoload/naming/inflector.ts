import { onDemand } from '../../base/on-demand.js'
import { Overrides } from './overrides.js'
import { unicodePattern } from './unicode-pattern.js'

/** Anything that turns a basename (no extension) into a name. `abspath` is the file or directory being named. */
export interface InflectorLike {
  camelize(basename: string, abspath: string): string
}

export interface InflectorOptions {
  /** What `users-controller` gives: `UsersController`, `usersController`, or the basename itself. Default `'pascal'`. */
  case?: 'pascal' | 'camel' | 'preserve'
}

export class Inflector implements InflectorLike {
  readonly #case: NonNullable<InflectorOptions['case']>
  readonly #overrides = new Overrides()

  constructor(options: InflectorOptions = {}) {
    this.#case = options.case ?? 'pascal'
    if (!['pascal', 'camel', 'preserve'].includes(this.#case)) {
      throw new TypeError(`case must be 'pascal', 'camel' or 'preserve', but is ${String(this.#case)}`)
    }
  }

  /** Names given basenames by hand: `{ 'html-parser': 'HTMLParser' }`. */
  inflect(overrides: Readonly<Record<string, string>>): this {
    this.#overrides.add(overrides)
    return this
  }

  /** @internal */
  get inflected(): string[] {
    return this.#overrides.basenames
  }

  camelize(basename: string, _abspath?: string): string {
    const composed = basename.normalize()
    const override = this.#overrides.get(composed)
    if (override !== undefined) return override
    if (this.#case === 'preserve') return composed
    return wordsOf(composed)
      .map((word, index) => (index === 0 && this.#case === 'camel' ? word.toLowerCase() : capitalize(word)))
      .join('')
  }
}

/** Gives every basename back untouched. */
export class NullInflector implements InflectorLike {
  camelize(basename: string, _abspath?: string): string {
    return basename
  }
}

function wordsOf(basename: string): string[] {
  // Loading change-case and compiling its Unicode patterns takes milliseconds, and lowercase ASCII has no case changes to find.
  if (/^[a-z\d._-]*$/.test(basename)) return basename.match(/[a-z\d]+/g) ?? []
  // change-case takes combining marks for separators, which would drop the vowels of scripts such as Devanagari.
  return unicodePattern('\\p{M}').test(basename)
    ? basename.split(unicodePattern('[^\\p{L}\\p{M}\\d]+')).filter(Boolean)
    : onDemand('change-case').split(basename)
}

function capitalize(word: string): string {
  const [first = ''] = word
  return first.toUpperCase() + word.slice(first.length)
}
