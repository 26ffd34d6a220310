import { join, resolve } from 'node:path'
import type { LoaderCore } from '../../autoload/loader/core.js'
import { missedImports } from '../../base/disk/read-text.js'
import { codeOf } from '../../base/errors.js'
import { ancestorsOf, isInNodeModules } from '../../base/paths.js'
import { tryResolve } from '../../compile/project/resolve.js'
import { statOf } from '../../watch/stamp.js'
import type { SourceChanges } from './source-changes.js'

/** Each package manager rewrites one of these at the end of an install. */
export const INSTALL_MARKS = ['.package-lock.json', '.modules.yaml', '.yarn-state.yml', '.yarn-integrity']

/** Notices an install or a new file outside the roots, but looks only while a load has failed for want of a module. */
export class Installs {
  readonly #cores: readonly LoaderCore[]
  #awaited: { readonly missed: readonly [string, string] | undefined; readonly state: string } | undefined

  constructor(cores: readonly LoaderCore[]) {
    this.#cores = cores
  }

  expect(error: unknown): void {
    if (codeOf(error) !== 'ERR_MODULE_NOT_FOUND' && codeOf(error) !== 'MODULE_NOT_FOUND') return
    const missed = missedImports.get(error as object)
    this.#awaited = { missed, state: this.#state(missed) }
  }

  forget(): void {
    this.#awaited = undefined
  }

  /** Tells `changes` once of what has appeared. */
  check(changes: SourceChanges): void {
    if (!this.#awaited) return
    const { missed, state } = this.#awaited
    if (this.#state(missed) === state) return
    this.forget()
    const file = missed?.[0].startsWith('.') ? tryResolve(...missed) : undefined
    if (file && !isInNodeModules(file)) changes.outdated([file])
    else changes.configChanged(resolve('node_modules'))
  }

  #state(missed: readonly [string, string] | undefined): string {
    const roots = this.#cores.flatMap(({ tree }) => [...tree.roots.values()])
    const directories = new Set(roots.flatMap(({ realPath }) => [...ancestorsOf(realPath)]))
    const marks = [...directories].flatMap((directory) =>
      INSTALL_MARKS.map((name) => join(directory, 'node_modules', name)),
    )
    return [missed && tryResolve(...missed), ...marks.map((mark) => statOf(mark, true)?.ctimeMs)].join()
  }
}
