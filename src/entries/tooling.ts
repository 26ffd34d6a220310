// What the runtime may ask of the tooling. See autoload/tooling.ts.
import { ReloadGroup } from '../autoload/tracking/reload-group.js'
import { reload } from '../autoload/unloading/reload.js'
import { keepTypesFresh } from '../generate/types/keep-types-fresh.js'
import { ChangeDetector } from '../reload/changes/change-detector.js'
import { Leaks } from '../reload/leaks/leaks.js'
import { Survival } from '../reload/survival.js'
import { diskSource } from '../run/sources/disk-source.js'
import { parsedFacts } from '../run/sources/parsed-facts.js'

export const tooling = { ChangeDetector, diskSource, keepTypesFresh, Leaks, parsedFacts, ReloadGroup, reload, Survival }
