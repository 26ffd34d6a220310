import { forgetMendedFailures } from '../failures.js'
import { bindingsOf } from '../language/resolve-export.js'
import { finder, graphOf, retrying } from '../load.js'

/** What Node must be told of a module before any of it runs. */
export interface Shape {
  readonly names: readonly string[]
  readonly awaits: boolean
  /** Until this is called the graph stays linked, so that a load which follows need not link it again. */
  release(): void
}

export function shapeOf(file: string, query = ''): Shape {
  return retrying(() => {
    forgetMendedFailures()
    const graph = graphOf(finder.recordFor(file, undefined, query), false)
    try {
      const awaits = graph.gather().link().awaiting !== undefined
      return { names: [...bindingsOf(graph.entry).keys()], awaits, release: () => graph.release() }
    } catch (error) {
      graph.release()
      throw error
    }
  })
}
