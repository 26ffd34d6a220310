// The runner's present instances. Those of reloadable files are kept by their groups.

import type { ReloadGroup } from '../autoload/tracking/reload-group.js'
import { put } from '../autoload/tracking/transaction.js'
import type { CommonJsModule } from './instances/common-js-module.js'
import type { EsModule } from './instances/es-module.js'
import type { RunnerInstance } from './instances/instance.js'

export type RunnerModule = EsModule | CommonJsModule

/** By file and query: the instances of files that are not reloadable. Each is shared with Node. */
const permanent = new Map<string, RunnerModule>()

export function instanceOf(file: string, group: ReloadGroup | undefined, query = ''): RunnerModule | undefined {
  return group ? (group.modules.get(file)?.get(query) as RunnerModule | undefined) : permanent.get(file + query)
}

export function enlist(module: RunnerModule): void {
  const { file, query, group } = module
  const siblings = group?.modules.get(file)
  if (!group) permanent.set(file + query, module)
  else if (siblings) put(siblings, query, module)
  else put(group.modules, file, new Map([[query, module]]))
}

/** The next load evaluates the file afresh. */
export function discard(module: RunnerInstance): void {
  const { file, query, group } = module
  if (instanceOf(file, group, query) !== module) return
  module.withdraw()
  const siblings = group?.modules.get(file)
  if (!group || !siblings) permanent.delete(file + query)
  else if (siblings.size > 1) put(siblings, query, undefined)
  else put(group.modules, file, undefined)
}

export function isEvaluated(module: RunnerModule): boolean {
  if ('views' in module) return module.nodeModule?.loaded === true
  return (
    module.status === 'evaluated' &&
    module.cycleRoot.status === 'evaluated' &&
    !module.cycleRoot.failure &&
    !module.failure
  )
}

export function isEvaluatedForGood(file: string): boolean {
  const module = permanent.get(file)
  return module !== undefined && isEvaluated(module)
}
