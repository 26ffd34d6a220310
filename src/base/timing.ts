/** A longer timer would fire at once. */
const MAX_TIMER_MS = 2 ** 31 - 1

/** Waits for `promise`, but no longer than `ms`, which may be `Infinity`. */
export async function settlesWithin(promise: Promise<unknown>, ms: number): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined
  const timeout = new Promise<false>((resolve) => {
    if (ms <= MAX_TIMER_MS) timer = setTimeout(resolve, ms, false)
  })
  try {
    return await Promise.race([promise.then(() => true), timeout])
  } finally {
    clearTimeout(timer)
  }
}

export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve))
}

/** Waits until the event loop has polled, and so has heard of all that happened before now. */
export function afterPoll(): Promise<void> {
  return new Promise((resolve) => setImmediate(() => setImmediate(resolve)))
}

export function pause(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms))
}

/** Work that is done in the background, once for any number of requests for it. It keeps no process alive. */
export class Chore {
  readonly #work: () => void
  #timer: NodeJS.Timeout | undefined

  constructor(work: () => void) {
    this.#work = work
  }

  schedule(ms: number): void {
    this.#timer ??= setTimeout(() => this.flush(), ms).unref()
  }

  /** Does it now, if it is scheduled. */
  flush(): void {
    if (!this.#timer) return
    this.cancel()
    this.#work()
  }

  cancel(): void {
    clearTimeout(this.#timer)
    this.#timer = undefined
  }
}
