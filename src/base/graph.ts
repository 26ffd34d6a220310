/** The starts and all that they lead to, the nearest first. `next` is asked once for each. */
export function reachable<T>(starts: Iterable<T>, next: (node: T) => Iterable<T>): Set<T> {
  const reached = new Set(starts)
  for (const node of reached) for (const other of next(node)) reached.add(other)
  return reached
}

/** Turns the edges around: given what each file imports, the result gives the importers of a file. */
export function reversed<T>(nodes: Iterable<T>, next: (node: T) => Iterable<T>): (node: T) => readonly T[] {
  const sources = new Map<T, T[]>()
  for (const node of nodes) {
    for (const other of next(node)) {
      const known = sources.get(other)
      if (known) known.push(node)
      else sources.set(other, [node])
    }
  }
  return (node) => sources.get(node) ?? []
}
