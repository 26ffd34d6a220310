import type { Server } from 'node:net'
import type { Handle } from '../../node/sockets.js'

const RECHECK_MS = 10
/** A server without a listener is taken for a real one after this long. It may be meant as a lock. */
const LONGEST_TRIAL_MS = 2000
const HTTP_EVENTS = ['request', 'upgrade', 'connect', 'stream']

// Taken before the program fakes them.
const { setImmediate, setTimeout } = globalThis

/**
 * Calls `ready` when a server that has just begun to listen would read a request: its `listening` callback has run, and
 * it has a listener. Gives the function that calls this off.
 */
export function whenReady(server: Server, handle: Handle, ready: () => void): () => void {
  let isCancelled = false
  const check = (waitedMs: number) => {
    if (isCancelled) return
    if (hasListener(server) || waitedMs >= LONGEST_TRIAL_MS) return ready()
    // A socket that is only lent doesn't keep the process alive.
    const timer = setTimeout(check, RECHECK_MS, waitedMs + RECHECK_MS)
    if (!handle.hasRef()) timer.unref()
  }
  setImmediate(check, 0)
  return () => {
    isCancelled = true
  }
}

/** An HTTP server always listens for connections itself. */
function hasListener(server: Server): boolean {
  const events = 'headersTimeout' in server ? HTTP_EVENTS : ['connection']
  return events.some((event) => server.listenerCount(event) > 0)
}
