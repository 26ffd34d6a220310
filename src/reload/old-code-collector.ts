import { otherRuntime } from '../node/other-runtimes.js'

/** Old code is collected once the process has grown to this many times its size after the last collection. */
const GROWTH = 1.5

/**
 * Keeps a run of reloads from swelling the process. Code lives just long enough for V8 to take it for lasting data. So
 * V8 enlarges its heap several times over before it frees any, and then keeps that size while the process is busy.
 */
export class OldCodeCollector {
  /** The resident memory after the last collection, or else at the first reload. */
  #usualBytes: number | undefined
  #isCollecting = false

  noteReload(): void {
    if (otherRuntime || this.#isCollecting) return
    try {
      const bytes = process.memoryUsage.rss()
      this.#usualBytes ??= bytes
      if (bytes > GROWTH * this.#usualBytes) this.#collect()
    } catch {
      // Node may have no inspector, or no permission to use it. Then V8 is left to itself.
    }
  }

  /** V8 collects in a later turn of the event loop, so the work that has waited for the reload starts first. */
  #collect(): void {
    const session = new (process.getBuiltinModule('node:inspector').Session)()
    session.connect()
    this.#isCollecting = true
    // A session must not be closed inside its own callback.
    session.post('HeapProfiler.collectGarbage', () =>
      setImmediate(() => {
        session.disconnect()
        this.#usualBytes = process.memoryUsage.rss()
        this.#isCollecting = false
      }),
    )
  }
}
