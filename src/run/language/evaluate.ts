// Evaluate and its helpers, from the specification's chapter on Cyclic Module Records.
import { sourceEvents } from '../../base/disk/source-events.js'
import { type Recursion, recurse } from '../../base/recursion.js'
import type { ModuleRecord } from './record.js'

let lastAsyncOrder = 0

/** Evaluates a linked graph, in which nothing is `evaluating`. A promise means that some of it awaits. */
export function evaluate(entry: ModuleRecord): Promise<void> | undefined {
  if (entry.failure) throw entry.failure.error
  const stack: ModuleRecord[] = []
  try {
    recurse(visit(entry.cycleRoot, stack))
  } catch (error) {
    for (const module of stack) finish(module, { error })
    for (const module of stack) module.didSettle()
    throw error
  }
  const root = entry.cycleRoot
  if (root.asyncOrder === undefined) return undefined
  return new Promise((resolve, reject) => root.waiters.push({ resolve, reject }))
}

function* visit(module: ModuleRecord, stack: ModuleRecord[]): Recursion {
  if (module.failure) throw module.failure.error
  if (module.status !== 'linked') return
  module.status = 'evaluating'
  module.index = module.ancestorIndex = stack.push(module) - 1

  for (const dependency of module.dependencies) {
    if (dependency.status === 'linked' || dependency.failure) yield visit(dependency, stack)
    const isOpen = dependency.status === 'evaluating'
    const awaited = isOpen ? dependency : dependency.cycleRoot
    if (isOpen) module.ancestorIndex = Math.min(module.ancestorIndex, dependency.ancestorIndex)
    if (awaited.failure) throw awaited.failure.error
    if (awaited.asyncOrder === undefined) continue
    module.pendingDependencies++
    awaited.asyncParents.push(module)
  }
  if (module.pendingDependencies > 0 || !execute(module)) module.asyncOrder = ++lastAsyncOrder

  if (module.ancestorIndex !== module.index) return
  module.cycle = stack.splice(module.index)
  for (const member of module.cycle) {
    member.status = member.asyncOrder === undefined ? 'evaluated' : 'evaluating-async'
    member.cycleRoot = module
  }
  if (module.asyncOrder === undefined) settle(module)
}

/** Gives whether the module has finished. */
function execute(module: ModuleRecord): boolean {
  sourceEvents.willRun.tell(module.file)
  const rest = module.execute()
  rest?.then(
    () => fulfil(module),
    (error) => recurse(reject(module, error)),
  )
  return rest === undefined
}

function fulfil(module: ModuleRecord): void {
  if (module.failure) return
  finish(module)
  settle(module)
  const ancestors = availableAncestors(module)
  // A module that outlives a reload must not keep those that waited for it.
  module.asyncParents.length = 0
  for (const ancestor of ancestors) {
    if (ancestor.failure) continue
    try {
      if (!execute(ancestor)) continue
      finish(ancestor)
      settle(ancestor)
      ancestor.asyncParents.length = 0
    } catch (error) {
      recurse(reject(ancestor, error))
    }
  }
}

/** The direct and indirect importers that waited only for this module, in the order in which they began to wait. */
function availableAncestors(module: ModuleRecord): ModuleRecord[] {
  const available: ModuleRecord[] = []
  const finishing = [module]
  for (const { asyncParents } of finishing) {
    for (const parent of asyncParents) {
      if (parent.failure || parent.cycleRoot.failure || --parent.pendingDependencies > 0) continue
      available.push(parent)
      if (!parent.awaits) finishing.push(parent)
    }
  }
  return available.sort((a, b) => (a.asyncOrder as number) - (b.asyncOrder as number))
}

function* reject(module: ModuleRecord, error: unknown): Recursion {
  if (module.failure) return
  finish(module, { error })
  const parents = module.asyncParents.splice(0)
  settle(module)
  for (const parent of parents) yield reject(parent, error)
}

function finish(module: ModuleRecord, failure?: ModuleRecord['failure']): void {
  module.status = 'evaluated'
  module.asyncOrder = undefined
  module.failure = failure
}

/** Only the root of a cycle has members and waiters. */
function settle({ cycle, waiters, failure }: ModuleRecord): void {
  for (const member of cycle) member.didSettle()
  for (const waiter of waiters.splice(0)) {
    if (failure) waiter.reject(failure.error)
    else waiter.resolve()
  }
}
