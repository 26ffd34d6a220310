import type { Node } from 'oxc-parser'
import type { LoaderCore } from '../../autoload/loader/core.js'
import type { Followed } from './cpaths.js'
import type { Way } from './handling.js'
import type { Name } from './names.js'
import type { Site, Source } from './source.js'

/** A key that is taken from something. Its place is the whole access, or else as `Read` says. */
export interface Taken extends Site {
  readonly key: string
  /** The identifier or string that spells the key. */
  readonly keyNode: Node
}

/** A key that is taken from a namespace. No name need have it. */
export interface Read extends Taken {
  readonly holder: Name
  /**
   * - `access` is `App.User` or `App['User']`, also as a type or in JSX.
   * - `pattern` is `const { User } = App`, and its place is the property.
   * - `global` is `User` under `global: true`.
   * - `keyed` is `mock.method(App, 'User')` and `test` is `'User' in App`. Their place is the namespace.
   */
  readonly form: 'access' | 'pattern' | 'global' | 'keyed' | 'test'
}

/** A string that a loader's method takes as a cpath. Its place is the call. */
export interface CpathUse extends Site, Followed {
  readonly core: LoaderCore
  readonly method: string
  readonly literal: Node
}

/** A place from which the names of a namespace, or the exports of a module, may be taken unseen. */
export interface Escape extends Site {
  readonly of: Name | Source
  readonly way: Way
}

/** An export that is taken from a module of the package, by an import or in any other way. */
export interface Import extends Taken {
  /** The file that spells the export out, which may lie behind an `export *` of the one that is imported. */
  readonly exporter: Source
}

/** A string that names a module. */
export interface ModuleUse extends Site {
  /** It may be an expression, and then there is no specifier. */
  readonly literal: Node
  readonly specifier: string | undefined
  readonly file: string | undefined
}

export interface Found {
  readonly reads: Read[]
  readonly cpaths: CpathUse[]
  readonly escapes: Escape[]
  readonly imports: Import[]
  readonly modules: ModuleUse[]
  /** The keys that are taken from something unknown, which may be a namespace all the same. */
  readonly others: Taken[]
}
