export type Hook = () => unknown

/** One request, job or message, with all the child tasks that it wraps. */
export class Unit {
  /** Its own work and each child that is still running. It is over when none is left. */
  holds = 1
  /** Settles when it may start. There is none if it need not wait. */
  admitted: Promise<void> | undefined
  /** Whether `toComplete` is owed. */
  started = false
  /** Whether reloads go ahead without it: it is skipped, or it has outstayed `drainTimeout`. */
  detached = false
  /** The last error that a name failed to load with, which a framework may have caught. */
  loadError: unknown
  /** False for a unit inside another, which has run the hooks already. */
  readonly runsHooks: boolean
  subject: Subject | undefined

  constructor(subject: Subject | undefined, runsHooks: boolean) {
    this.subject = subject
    this.runsHooks = runsHooks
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
