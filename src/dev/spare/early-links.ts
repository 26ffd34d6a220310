import { isAbsolute } from 'node:path'
import { needsCompiler, SOURCE_EXTENSION } from '../../base/extensions.js'
import { siteOf } from '../../node/bridge.js'
import { linkNow } from '../../node/bridge-linking.js'
import { declaredFormat } from '../../node/package-json.js'
import { hasLoadedFetch } from '../../node/shared-objects.js'
import type { LoadEvent } from '../protocol.js'
import { lastingEffectOf, type Spoil } from './lasting-effects.js'
import { flatten } from './plan.js'

/**
 * Has Node parse and link modules, which is most of the cost of an ES module. `areCertain` says that a fresh process
 * would have linked them too before it ran any code. Gives those whose link has left a trace.
 */
export function linkAhead(ids: readonly string[], areCertain: boolean, spoil: Spoil): string[] {
  const linkable = ids.filter((id) => id.startsWith('node:') || (SOURCE_EXTENSION.test(id) && !needsCompiler(id)))
  return linkable.filter((id) => {
    const hadLoadedFetch = hasLoadedFetch()
    const effect = lastingEffectOf(() => link(id), { mayLoadFetch: areCertain })
    if (effect) spoil(id, effect)
    return isAbsolute(id) || hasLoadedFetch() !== hadLoadedFetch
  })
}

function link(id: string): undefined {
  try {
    linkNow(isAbsolute(id) ? siteOf(id) : { specifier: id })
  } catch {
    // The program will meet the same failure, if it still imports the file.
  }
}

/** The ES modules of packages that a run has imported or required. Linking CommonJS would put it in `require.cache`. */
export function esModulesIn(events: readonly LoadEvent[]): string[] {
  const files = events.flatMap((event) => {
    if ('wanted' in event) return event.isImport ? event.wanted : []
    return 'load' in event ? flatten(event.load).map(({ file }) => file) : []
  })
  return [...new Set(files)].filter((file) => declaredFormat(file) === 'module')
}
