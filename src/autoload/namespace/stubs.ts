import type { Box } from './model.js'

/** The fakes that stand in for names in a test. They are kept by cpath, so they wait for pending namespaces and outlive reloads. */
export class Stubs {
  /** The latest comes last. */
  readonly #byCpath = new Map<string, readonly Box[]>()

  /** Gives a function that takes it away again. */
  add(cpath: string, fake: Box): () => void {
    this.#byCpath.set(cpath, [...(this.#byCpath.get(cpath) ?? []), fake])
    return () => {
      const others = this.#byCpath.get(cpath)?.filter((other) => other !== fake) ?? []
      if (others.length > 0) this.#byCpath.set(cpath, others)
      else this.#byCpath.delete(cpath)
    }
  }

  at(cpath: string): Box | undefined {
    return this.#byCpath.get(cpath)?.at(-1)
  }

  hasAnyBelow(cpath: string): boolean {
    return this.#byCpath.size > 0 && [...this.#byCpath.keys()].some((other) => other.startsWith(`${cpath}.`))
  }
}
