import type { PathLike } from '../../base/paths.js'
import type { Manifest } from '../manifest/format.js'
import type { InflectorLike } from '../naming/inflector.js'
import type { Importer } from '../sources/module-source.js'
import type { Logger } from './logger.js'

export type { Manifest }

export interface LoaderOptions {
  /** Names the root namespace in messages and types. Default `'App'`. */
  name?: string
  /** Tells this loader's log lines apart. Default: its name. */
  tag?: string
  /** Turns basenames into names. Default: a new `Inflector`. */
  inflector?: InflectorLike
  /** Default: `Loader.defaultLogger`, and so silence, unless `DEBUG=typewerk` is set. */
  logger?: Logger
  /** A basename, such as `'index'`, whose file defines the namespace of its directory. Default: none. */
  nsfile?: string
  /** Make the read of an unknown name throw a `NameError`, instead of giving `undefined`. Default `false`. */
  strict?: boolean
  /** Also show top-level names on `globalThis`, never over an existing one. Default `false`. */
  global?: boolean
  /** Evaluates files in place of Node, for a test runner with a module system of its own. */
  importer?: Importer
  /** What `typewerk manifest` wrote, in place of the disk. `false` lets a bundle load files from disk. */
  manifest?: Manifest | false
}

export interface PushDirOptions {
  /** An object or class to put the root's names on, or a dotted name under the root namespace. */
  namespace?: object | string
  /** Names this root's entries instead of the loader's inflector. */
  inflector?: InflectorLike
}

export interface EagerLoadOptions {
  /** Also load what `doNotEagerLoad` excludes. */
  force?: boolean
  /** Read nothing more from disk afterwards: a name that is still pending throws `AutoloadDisabledError`. */
  seal?: boolean
}

export interface ListOptions<Deep extends boolean = boolean> {
  /** Also list the names in the namespaces below. */
  deep?: Deep
}

export interface ReloadOptions {
  /** Drop just these files or directories, and what depends on them. */
  only?: PathLike | readonly PathLike[]
  /** Load the new code at once. If that fails, keep the old code and rethrow. */
  rollback?: boolean
}
