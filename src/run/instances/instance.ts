import type { Instance, ReloadGroup } from '../../autoload/tracking/reload-group.js'
import type { Request } from '../../compile/compiled.js'
import type { Exports } from '../../node/loaded-module.js'
import type { Script } from '../running/script.js'

/** What an instance is made from. An instance is one evaluation of a file. */
export interface Identity {
  readonly file: string
  readonly query: string
  readonly script: Script
  /** The group that reloads it. Without one it is evaluated once and shared with Node. */
  readonly group: ReloadGroup | undefined
  /** The group of the loader whose read or whose files first imported it. */
  readonly home: ReloadGroup | undefined
}

export interface RunnerInstance extends Identity, Instance {}

/** The ways in which an instance reaches the rest of the runner. */
export interface Services {
  import(request: Request, importer: RunnerInstance): Promise<Exports>
  require(specifier: string, importer: RunnerInstance, parent: NodeJS.Module): unknown
  /** The next load evaluates the file afresh. */
  discard(instance: RunnerInstance): void
  /** An ES module with top-level await is about to run. */
  willAwait(instance: RunnerInstance): void
  /** It has finished. For an ES module: its whole cycle has, or has failed. */
  didSettle(instance: RunnerInstance): void
}
