/** Those who want to hear of one kind of event. It lets a folder tell a later one of something without knowing it. */
export class Listeners<Args extends unknown[] = []> {
  readonly #listeners = new Set<(...args: Args) => void>()

  get isEmpty(): boolean {
    return this.#listeners.size === 0
  }

  /** Gives the function that removes the listener again. */
  add(listener: (...args: Args) => void): () => void {
    this.#listeners.add(listener)
    return () => void this.#listeners.delete(listener)
  }

  tell(...args: Args): void {
    for (const listener of this.#listeners) listener(...args)
  }
}
