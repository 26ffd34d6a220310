import type { Kind } from '../../base/disk/file-system.js'
import { compiledTwin, SOURCE_EXTENSION, typeScriptTwins } from '../../base/extensions.js'
import type { Slot } from '../namespace/model.js'
import type { Entry } from '../tree/entry.js'
import { locate } from '../tree/locate.js'
import { cnamesOf } from '../tree/names.js'
import { givesName, readEagerly, scopeOf } from './eager-load.js'
import { invalidPath, missing, unmanaged } from './path-errors.js'
import type { LoaderNames } from './roles.js'

export function loadFile(core: LoaderNames, given: string): unknown {
  const { path, kind } = existing(core, given)
  if (kind !== 'file' || !SOURCE_EXTENSION.test(path)) {
    throw invalidPath(path, 'is not a source file', 'For a directory, call eagerLoadDir()')
  }
  const entry = locate(core.tree, path, kind)
  if (entry === 'unmanaged') throw unmanaged(core, path)
  if (typeof entry === 'string') throw invalidPath(path, 'is ignored or hidden, so it has no name', 'Import it instead')
  if (entry.kind === 'file' && entry.isBarrel) {
    loadEagerly(core, entry)
    return core.modules.load(entry.realPath).exports
  }

  const [slot] = slotsOf(core, entry)
  if (!slot) throw invalidPath(path, 'was not there when its directory was scanned', 'Reload first')
  if (givesName(entry, slot)) return slot.read()
  const winner = slot.role === 'owned' ? slot.path : `the ${slot.label} that was already defined`
  throw invalidPath(path, `is shadowed by ${winner}`, 'Import it by path instead')
}

/** Loads one file as an eager load would: one that is shadowed or has only types is passed over. */
export function loadEagerly(core: LoaderNames, file: Entry): void {
  for (const slot of slotsOf(core, file)) if (givesName(file, slot)) readEagerly(slot)
}

function slotsOf(core: LoaderNames, entry: Entry): Slot[] {
  const scope = scopeOf(core, entry)
  if (entry.kind === 'file' && entry.isBarrel)
    return [...(scope?.slots.values() ?? [])].filter(({ path }) => path === entry.path)
  const slot = scope?.slots.get(cnamesOf(core.tree, entry).at(-1) as string)
  return slot ? [slot] : []
}

/** Finds a path that a user gave. `db.ts` also finds `db.js`, and the reverse, so one call serves source and build. */
export function existing(core: LoaderNames, given: string): { path: string; kind: Kind } {
  for (const path of [given, compiledTwin(given), ...typeScriptTwins(given)]) {
    const kind = core.tree.fileSystem.kindOf(path)
    if (kind) return { path, kind }
  }
  throw missing(given)
}
