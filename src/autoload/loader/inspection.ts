// A command such as `typewerk check` runs an application only to learn about its loaders. This is how it takes part.
import type { LoaderCore } from './core.js'

/** The methods of `Loader` that set a loader up, or load files for their own sake. */
export type InspectedMethod =
  | 'setup'
  | 'onSetup'
  | 'recordDependency'
  | 'loadFile'
  | 'eagerLoad'
  | 'eagerLoadDir'
  | 'eagerLoadNamespace'
  | 'preload'

export interface Inspector {
  /** Decides what becomes of a call on a loader. `proceed` makes the call. */
  call(method: InspectedMethod, core: LoaderCore, proceed: () => unknown): unknown
  /** The file that is to be loaded for a specifier in place of its own, if any. */
  substituteFor(specifier: string, importer: string): string | undefined
}

let present: Inspector | undefined

/** It lasts for the rest of the process. */
export function startInspection(inspector: Inspector): void {
  present = inspector
}

/** There is one only in the process of a command. */
export function inspector(): Inspector | undefined {
  return present
}

/** Makes a call on a loader, unless a command decides otherwise. */
export function inspected(method: InspectedMethod, core: LoaderCore, proceed: () => unknown): unknown {
  return present ? present.call(method, core, proceed) : proceed()
}
