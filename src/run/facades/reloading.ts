import { groupOwning } from '../../autoload/tracking/reload-group.js'
import { type Facade, facadeSource } from '../../node/facade.js'
import type { Exports } from '../../node/loaded-module.js'
import { importFile, importFileNow } from '../load.js'
import { warnOfStaleImport } from '../ownership.js'
import { shapeOf } from './shape.js'

/** For a reloadable file. Node keeps the one facade, which asks for the present instance at each `import()`. */
export function reloadingFacadeSource(file: string, mayThrow: boolean): string {
  const facade = new ReloadingFacade(file)
  const bare = claimForFacade(file, facade)
  try {
    const { names, awaits, release } = shapeOf(file)
    release()
    facade.awaits = awaits
    return facadeSource(file, names, awaits, facade)
  } catch (error) {
    if (mayThrow) throw error
    return bare
  }
}

/**
 * Node caches a record for a file as soon as it starts to load it, and `nodeHas` would take that for an instance. This
 * marks the record as a facade. It gives the source of a facade with no named exports.
 */
export function claimForFacade(file: string, facade: Facade = new ReloadingFacade(file)): string {
  return facadeSource(file, [], false, facade)
}

/** It never fails, since Node would remember that. An `import()` gets the error by asking again. */
class ReloadingFacade implements Facade {
  awaits = false
  copy: ((exports: Exports) => void) | undefined
  readonly #file: string
  #isAsked = false
  /** The failure of its start, until an `import()` has been given it. */
  #failure: { readonly error: unknown } | undefined

  constructor(file: string) {
    this.#file = file
  }

  start(): Promise<void> | undefined {
    const started = (exports: Exports) => {
      this.copy?.(exports)
      this.#checkLater()
    }
    const failed = (error: unknown) => {
      this.#failure = { error }
      this.#checkLater()
    }
    if (this.awaits) return importFile(this.#file).then(started, failed)
    try {
      started(importFileNow(this.#file))
    } catch (error) {
      failed(error)
    }
    return undefined
  }

  current(): Promise<Exports> {
    const failure = this.#failure
    this.#isAsked = true
    groupOwning(this.#file)?.noteGivenToPackage(this.#file)
    this.#failure = undefined
    return failure ? Promise.reject(failure.error) : importFile(this.#file)
  }

  /** If no `import()` has asked by then, the importer is a static one. */
  #checkLater(): void {
    setImmediate(() => {
      if (this.#isAsked) return
      if (this.#failure) throw this.#failure.error
      warnOfStaleImport(this.#file)
    })
  }
}
