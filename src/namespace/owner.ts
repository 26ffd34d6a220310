import type { ModuleSource } from '../modules/module-source.js'
import type { ReloadGroup } from '../modules/reload-group.js'
import type { Log, Tree } from '../tree/tree.js'
import type { Slot } from './slot.js'

/** What scopes and slots need from their loader. */
export interface Owner {
  readonly tree: Tree
  readonly modules: ModuleSource
  /** There is one if reloading is on. */
  readonly group: ReloadGroup | undefined
  readonly sealed: boolean
  readonly log: Log
  stubFor(cpath: string): { value: unknown } | undefined
  /** The slot is about to get its value. */
  willLoad(slot: Slot): void
  didLoad(slot: Slot): void
}

/** Hears what a partial reload does to names. */
export interface Changes {
  /** Whoever read this node of the dependency graph is out of date. */
  outdate(key: string): void
  /** The slot still has its value. */
  willUnload(slot: Slot): void
}
