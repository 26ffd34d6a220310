import { CircularLoadError } from '../../base/errors.js'
import { type Facade, facadeSource } from '../../node/facade.js'
import type { Exports } from '../../node/loaded-module.js'
import { importFile, importFileNow } from '../load.js'
import { type Shape, shapeOf } from './shape.js'

/** For a file that is evaluated once. It behaves as the file itself would in Node, failures included. */
export function lastingFacadeSource(file: string, query: string): string {
  let shape: Shape
  try {
    shape = shapeOf(file, query)
  } catch (error) {
    // An `import()` has arrived while its graph is running. It waits, as Node's would.
    if (error instanceof CircularLoadError)
      return facadeSource(file + query, [], false, { start() {}, current: () => importFile(file, query) })
    const start = () => {
      throw error
    }
    return facadeSource(file + query, [], false, { start })
  }
  const copy = (exports: Exports) => facade.copy?.(exports)
  const facade: Facade = {
    start() {
      if (shape.awaits) return importFile(file, query).then(copy).finally(shape.release)
      try {
        return copy(importFileNow(file, query))
      } finally {
        shape.release()
      }
    },
  }
  return facadeSource(file + query, shape.names, shape.awaits, facade)
}
