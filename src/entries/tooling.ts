// What the runtime may ask of the tooling. See autoload/tooling.ts.
import { ReloadGroup } from '../autoload/tracking/reload-group.js'
import { reload } from '../autoload/unloading/reload.js'
import { keepTypesFresh } from '../generate/types/keep-types-fresh.js'
import { ReloadingEngine } from '../reload/reloading-engine.js'
import { diskSource } from '../run/sources/disk-source.js'
import { parsedFacts } from '../run/sources/parsed-facts.js'
import { stubNamesForMocks } from '../testing/node-test.js'

export const tooling = {
  diskSource,
  keepTypesFresh,
  parsedFacts,
  stubNamesForMocks,
  ReloadGroup,
  reload,
  ReloadingEngine,
}
