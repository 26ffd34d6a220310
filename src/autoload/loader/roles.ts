// What the rest of Typewerk may know of a loader. Only what sets one up or reloads it takes the whole `LoaderCore`.

import type { Owner, Scope, Slot } from '../namespace/model.js'
import type { Stubs } from '../namespace/stubs.js'
import type { FileFacts } from '../sources/module-source.js'
import type { Tree } from '../tree/tree.js'
import type { NameCallbacks } from './callbacks.js'

/** Which names a loader's files have. Nothing here loads one. */
export interface LoaderLayout {
  readonly name: string
  readonly tag: string
  readonly root: object
  readonly tree: Tree
  readonly facts: FileFacts
  readonly onLoad: NameCallbacks
  /** Whether top-level names show on `globalThis` too. */
  readonly global: boolean
  /** The modules that called `setup`. They are running already, so nothing loads them eagerly. */
  readonly setupFiles: Set<string>
  /** The entry that `forPackage` made it for. */
  readonly packageEntry: string | undefined
}

/** All that lasts from one setup to the next unload. */
export interface Generation {
  /** One for each object that roots hang from. */
  readonly scopes: readonly Scope[]
  /** The slots that have been read, by the real path of their file or directory. Kept for reloads and `onUnload`. */
  readonly readSlots: Map<string, readonly Slot[]>
  /** For `onLoad`: the files whose imports have been followed, and those that were still running at the last look. */
  readonly followed: Map<string, true>
  readonly unfinished: Set<string>
  eagerLoaded: 'no' | 'yes' | 'forced'
}

/** For looking names up and loading them. */
export interface LoaderNames extends LoaderLayout, Owner {
  /** There is none before setup, after an unload, and after a reload whose scan failed. */
  readonly generation: Generation | undefined
  readonly stubs: Stubs
  /** What has been given to `preload`; `'all'` stands for a call with no argument. */
  readonly preloaded: Set<string>
  requireSetup(method: string): Generation
}
