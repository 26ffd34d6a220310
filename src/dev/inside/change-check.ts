import { type Status, WAKE_FD } from '../protocol.js'
import { ask, tell } from './channel.js'
import { refuseNewerFiles } from './late-loads.js'
import type { Listening } from './listening.js'
import { areReloadable, hasRunWork, reloadNow } from './reloadable.js'

/** A reload waits this long, so that a save of several files makes only one. */
const SAVING_MS = 20

// Taken before a spare wraps it, or the program fakes the clock.
const { now } = Date

/**
 * Gives a function that asks the supervisor whether this process is outdated, and if so begins to drain it. It must be
 * called before each request, because the request that follows a save may come before the supervisor has woken us.
 */
export function checkForChanges(listening: Listening, onBooted: () => void): () => boolean {
  let isOutdated = false
  let upToDateAt = now()
  const check = () => {
    if (isOutdated) return true
    const askedAt = now()
    const { mustStop, hasBooted, changed, data } = ask<Status>({ type: 'status' })
    if (hasBooted) onBooted()
    isOutdated = mustStop || (changed.length > 0 && !areReloadable(changed, data))
    if (!isOutdated) upToDateAt = askedAt
    if (!isOutdated && changed.length === 0) return false
    tell({ type: isOutdated ? 'outdated' : 'reloads' })
    if (isOutdated) listening.drain(() => tell({ type: 'drained' }))
    else if (listening.hasListened || hasRunWork()) setTimeout(reloadNow, SAVING_MS).unref()
    return isOutdated
  }
  const wake = new (process.getBuiltinModule('node:net').Socket)({ fd: WAKE_FD, writable: false })
  wake.on('data', check).on('error', () => {})
  wake.unref()
  listening.firstConnection.add(() => refuseNewerFiles(() => upToDateAt, check))
  return check
}
