import { util } from '../../base/builtins.js'
import { isObject, type LoadedModule } from '../../node/loaded-module.js'
import type { FileExports } from '../exports/file-exports.js'

export type FilesByName = ReadonlyMap<string, readonly string[]>

export interface Failure {
  readonly error: unknown
}

/** Waits for one file of a preload. If it gives a failure instead of throwing, the other files go on. */
export type WaitForFile = (loading: Promise<void>, file: string) => Promise<Failure | undefined>

/** Turns files into exports for one loader. Paths are real paths. */
export interface ModuleSource {
  /** With a `failure`, Node has been asked already, and must not run the file again. */
  load(file: string, failure?: Failure): LoadedModule
  /**
   * Waits out the top-level await that `files` need. `callers` are the files that wait for this in turn. `named` gives
   * the files for a cname, since one of them may read another from the namespace, which no import shows.
   */
  preload(
    files: readonly string[],
    callers: readonly string[],
    named?: FilesByName,
    waitForFile?: WaitForFile,
  ): Promise<void>
  /** Runs before each scan of the roots. */
  prepare?(): void
  /** Whether `load` would run nothing. Not every module system shows that. */
  isEvaluated?(file: string): boolean | undefined
  /** Makes the next `load` evaluate the file again, if it is reloadable and has been edited. */
  forgetIfEdited?(file: string): void
}

/** What is known of a file from its text, or from a manifest where the text is gone. */
export interface FileFacts {
  /** Whether nothing is left of it after tsc. */
  isTypesOnly(file: string): boolean
  /** The files that it imports, or requires at its top level. */
  importsOf(file: string): readonly string[]
  /** It throws if the text can't be read or compiled. */
  exportsOf(file: string): FileExports
}

/** Gives a file's exports, synchronously, from a module system other than Node's. */
export type Importer = (abspath: string) => unknown

export function asLoadedModule(exports: unknown): LoadedModule {
  const isModule = isObject(exports) && Reflect.get(exports, Symbol.toStringTag) === 'Module'
  return { format: isModule ? 'module' : 'commonjs', exports }
}

export function importerSource(importer: Importer): ModuleSource {
  return {
    load(file) {
      const exports = importer(file)
      if (util.types.isPromise(exports)) {
        throw new TypeError(`the importer must give the exports of ${file} synchronously, but gave a promise`)
      }
      return asLoadedModule(exports)
    },
    async preload() {},
  }
}
