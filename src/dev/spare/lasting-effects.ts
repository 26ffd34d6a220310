import { hasLoadedFetch } from '../../node/shared-objects.js'

/** Ends the spare, and has the next one leave this module to the program. */
export type Spoil = (id: string, effect: string) => never

/**
 * Runs a step of the work that a spare does ahead, and says what it has done that a fresh process would not show yet.
 * Output is held back meanwhile, so it is lost with the spare.
 */
export function lastingEffectOf(step: () => string | undefined, { mayLoadFetch = false } = {}): string | undefined {
  const streams = [process.stdout, process.stderr]
  const hadLoadedFetch = hasLoadedFetch()
  const started = new Set<string>()
  // Node prints a warning at the next tick, which would come before the program has had its say about warnings.
  const ticks = process.getBuiltinModule('node:async_hooks').createHook({
    init: (_id, type) => started.add(type),
  })
  for (const stream of streams) stream.cork()
  ticks.enable()
  const effect = step()
  ticks.disable()
  if (streams.some((stream) => stream.writableLength > 0)) return 'prints'
  for (const stream of streams) stream.uncork()
  if (started.has('TickObject')) return 'warns'
  return effect ?? (!mayLoadFetch && !hadLoadedFetch && hasLoadedFetch() ? "loads Node's own undici" : undefined)
}
