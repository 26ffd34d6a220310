import { evaluation } from '../modules/evaluation.js'
import type { LoaderCore } from './core.js'

/** With no dependents, the file that is being evaluated depends on `path`; outside any file, everything does. */
export function recordDependency(core: LoaderCore, path: string, dependents: readonly string[]): void {
  // Before setup, reloading may yet be enabled.
  if (core.isSetUp && !core.group) return
  const implied = evaluation.reader === undefined ? core.tree.roots.keys() : [evaluation.reader]
  const known = core.recordedDependencies.get(path)
  core.recordedDependencies.set(path, new Set([...(known ?? []), ...(dependents.length > 0 ? dependents : implied)]))
  if (!known) for (const listener of core.recordedDependencyListeners) listener(path)
}
