import type { LoaderCore } from '../loader/core.js'
import { evaluation } from '../tracking/evaluation.js'

/** With no dependents, the file that is being evaluated depends on `path`; outside any file, everything does. */
export function recordDependency(core: LoaderCore, path: string, dependents: readonly string[]): void {
  // Before setup, reloading may yet be enabled.
  if (core.isSetUp && !core.group) return
  const implied = evaluation.reader === undefined ? core.tree.roots.keys() : [evaluation.reader]
  const known = core.recordedDependencies.get(path)
  core.recordedDependencies.set(path, new Set([...(known ?? []), ...(dependents.length > 0 ? dependents : implied)]))
  if (!known) for (const observer of core.group?.observers ?? []) observer.recorded?.(path)
}
