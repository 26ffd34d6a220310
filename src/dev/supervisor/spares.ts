import type { LoadEvent } from '../protocol.js'
import type { Child } from './child.js'
import type { Run } from './run.js'

/** A package may hang as it is loaded ahead, and the spare would then never answer. */
const PREPARE_MS = 30_000

/** Keeps one spare ready for the next restart, and remembers what a spare should load. */
export class Spares {
  readonly #launch: () => Child
  readonly #unsafeFiles: string[] = []
  #files: readonly string[] = []
  #events: readonly LoadEvent[] = []
  #hasMetHooks = false
  #spare: Child | undefined

  constructor(launch: () => Child) {
    this.#launch = launch
  }

  /** Starts a spare for what this run has loaded. If the run has crashed, an earlier one that got further counts. */
  warmAfter({ loadEvents, child }: Run, hasCrashed: boolean): void {
    const { read } = child.activity
    const knowsMore = loadEvents.length > this.#events.length
    if (!hasCrashed || isHooked(loadEvents) || knowsMore) this.#events = [...loadEvents]
    if (!hasCrashed || read.size > this.#files.length) this.#files = [...read]
    // If there is a spare already, a pause in a slow boot was taken for its end, and that spare has loaded too little.
    if (knowsMore) void this.discard()
    if (!this.#spare) this.#warm()
  }

  async discard(): Promise<void> {
    const spare = this.#spare
    this.#spare = undefined
    await spare?.dispose()
    spare?.activity.close()
  }

  /** Has the spare compile the changed files. If it is of no use after them, a new process starts in its place. */
  async prepare(changed: readonly string[]): Promise<void> {
    const spare = this.#spare
    spare?.say({ type: 'prepare', changed })
    if ((await spare?.waitFor('prepared', PREPARE_MS)) && this.#spare === spare) return
    await this.discard()
    this.#spare ??= this.#launch()
    // It may have to wait for the old process to end, and by this order it knows that it waits.
    this.#spare.say({ type: 'prepare', changed: [] })
  }

  take(): Child {
    const spare = this.#spare && !this.#spare.hasEnded ? this.#spare : this.#launch()
    this.#spare = undefined
    // A running program gives up if it installs hooks after its spare has linked modules. So would each later spare.
    return spare.prependListener('unusable', () => {
      this.#hasMetHooks = true
      void this.discard()
    })
  }

  #warm(): void {
    const spare = this.#launch()
    const [files, events, unsafeFiles] = [this.#files, this.#events, this.#unsafeFiles]
    const mayLink = !this.#hasMetHooks && !isHooked(events)
    this.#spare = spare
    spare.say({ type: 'warm', lastRun: { files, events, unsafeFiles, mayLink } })
    spare.on('unusable', ({ unsafeFile }) => {
      if (unsafeFile === undefined || unsafeFiles.includes(unsafeFile)) return
      unsafeFiles.push(unsafeFile)
      if (this.#spare !== spare) return
      void this.discard()
      this.#warm()
    })
  }
}

function isHooked(events: readonly LoadEvent[]): boolean {
  return events.some((event) => 'hooked' in event)
}
