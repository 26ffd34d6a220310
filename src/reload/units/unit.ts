export type Hook = () => unknown

/** One request, job or message, with all the calls of `wrap` inside it. */
export class Unit {
  /** How many holds are open. It is over when none is left. */
  holds = 1
  /** Settles when it may start. There is none if it need not wait. */
  admitted: Promise<void> | undefined
  /** Whether `toComplete` is owed. */
  started = false
  /** Whether reloads go ahead without it: it is skipped, it is a stream, or it has outstayed `drainTimeout`. */
  detached = false
  /** Whether its request has by now become an event stream or an upgraded connection, which may never end. */
  isStream: (() => boolean) | undefined
  /** The last error that a name failed to load with, which a framework may have caught. */
  loadError: unknown
  /** Gives its request the error page. False if it is too late for that. */
  answer: ((error: unknown) => boolean) | undefined
  /** False for a unit inside another, which has run the hooks already. */
  readonly runsHooks: boolean
  subject: Subject | undefined

  constructor(subject: Subject | undefined, runsHooks: boolean) {
    this.subject = subject
    this.runsHooks = runsHooks
  }
}

/** Keeps a unit open while one call of `wrap` or `run` lasts. A call inside that one is its child, with a hold of its own. */
export class Hold {
  isOpen = true
  readonly unit: Unit
  /** Whether the unit began with it. */
  readonly isFirst: boolean
  #outer: Hold | undefined

  constructor(unit: Unit, outer?: Hold) {
    this.unit = unit
    this.isFirst = outer === undefined
    this.#outer = outer
  }

  /** Itself, or else the nearest hold around it that is open. */
  get running(): Hold | undefined {
    return this.isOpen ? this : this.#outer?.running
  }

  /** Whether it is a child that has outlived every hold around it. */
  get isOrphan(): boolean {
    return !this.isFirst && this.#outer?.running === undefined
  }

  close(): void {
    this.isOpen = false
    this.#outer = this.#outer?.running
  }
}

/** What a unit works on: a request, or the function that was wrapped. */
export type Subject = { readonly method: string; readonly path: string; readonly raw: object } | Hook

/** Makes every call in turn, whatever the earlier ones threw. */
export async function callEach(hooks: readonly Hook[], report: (error: unknown) => void): Promise<void> {
  for (const hook of [...hooks]) {
    try {
      await hook()
    } catch (error) {
      report(error)
    }
  }
}
