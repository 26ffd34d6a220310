import { checkCallback } from '../autoload/loader/callbacks.js'
import type { PathLike } from '../base/paths.js'
import { FileList } from './file-list.js'
import type { Snapshot } from './snapshot.js'

/** Runs a function when files have changed: routes, configuration, locales. It checks by `stat`, when it is asked. */
export class FileUpdateChecker<T = unknown> {
  readonly #snapshot: Snapshot
  readonly #callback: () => T
  #updated = false

  /** `paths` are files, directories or globs. They need not exist yet. */
  constructor(paths: PathLike | readonly PathLike[], callback: () => T) {
    this.#callback = checkCallback(callback)
    this.#snapshot = new FileList(paths).snapshot(() => {
      this.#updated = true
    })
  }

  /** Whether a file has been edited, added or removed since the checker was made or last executed. */
  updated(): boolean {
    this.#snapshot.checkAll()
    return this.#updated
  }

  /** Calls the function and gives its result. If it throws or rejects, the files still count as updated. */
  execute(): T {
    const updated = this.updated()
    const failed = (error: unknown): never => {
      this.#updated ||= updated
      throw error
    }
    this.#updated = false
    try {
      const result = this.#callback()
      return result instanceof Promise ? (result.catch(failed) as T) : result
    } catch (error) {
      return failed(error)
    }
  }

  /** Calls the function if a file has changed, and says whether it did: by a promise, if the function gave one. */
  executeIfUpdated(): T extends Promise<unknown> ? Promise<true> | false : boolean
  executeIfUpdated(): Promise<true> | boolean {
    if (!this.updated()) return false
    const result = this.execute()
    return result instanceof Promise ? result.then(() => true as const) : true
  }
}
