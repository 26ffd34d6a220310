// What each moved file is to the loaders once it has arrived.

import { basename, dirname, extname, join, relative } from 'node:path'
import type { LoaderCore } from '../../autoload/loader/core.js'
import type { Entry, FileEntry } from '../../autoload/tree/entry.js'
import { locate } from '../../autoload/tree/locate.js'
import { cnameOf, cnamesOf } from '../../autoload/tree/names.js'
import { isBlankScript } from '../../base/text/blank-script.js'
import { chooseExport, sourceExports } from '../../generate/source/exports.js'
import { describe, shownPath } from '../terminal.js'
import type { Name } from '../uses/names.js'
import type { Source } from '../uses/source.js'
import type { Plan } from './plan.js'

export interface Spot {
  readonly core: LoaderCore
  readonly entry: Entry
}

export interface Landing extends Spot {
  readonly source: Source
  /** Whether it gives one export a name, its whole module, or each of its exports. */
  readonly gives: 'export' | 'module' | 'exports'
  /** The name that its basename gives, and the one that it gave. */
  readonly cname: string
  readonly oldCname: string
}

/** The entry that a path will be, in whichever loader. There is none outside the roots, or with a name that can't be used. */
export function spotAt(cores: readonly LoaderCore[], path: string, kind: Entry['kind']): Spot | undefined {
  const spots = cores.flatMap((core) => {
    const entry = locate(core.tree, path, kind, true)
    return typeof entry === 'string' ? [] : { core, entry }
  })
  return spots[0]
}

/** An entry's path from the real path of its root. Unlike its own real path, that goes through the links in the root. */
export function pathOfEntry({ root, path }: Entry): string {
  return root.path === root.realPath ? path : join(root.realPath, relative(root.path, path))
}

/** By the present path of each file that will be managed. `names` are all that there are now. */
export function landingsOf(plan: Plan, names: readonly Name[]): Map<string, Landing> {
  const owners = new Map(
    names.flatMap((name) => (name.file && !name.exported ? [[name.file.realPath, name] as const] : [])),
  )
  const landings = new Map<string, Landing>()
  for (const source of plan.uses.sources.all.filter(({ file }) => plan.move.takes(file))) {
    const spot = spotAt(plan.cores, plan.move.after(source.file), 'file')
    try {
      if (spot) landings.set(source.file, landingOf(plan, source, spot, owners.get(source.file)))
    } catch (error) {
      plan.refusals.push({ file: source.file, text: `can't go there: ${describe(error)}` })
    }
  }
  return landings
}

function landingOf(plan: Plan, source: Source, spot: Spot, owner: Name | undefined): Landing {
  const { core, entry } = spot
  const { tree } = core
  const has = (name: string) => plan.uses.sources.exporterOf(source, name) !== undefined
  const file = entry as FileEntry
  // Under `asBarrel` a file needs a name only for its default export.
  const cname = file.isBarrel && has('default') ? cnameOf(tree, file) : (cnamesOf(tree, file).at(-1) ?? '')
  const oldCname = owner?.cname ?? cnameIfAny(spot, source.file)
  const landing = { ...spot, source, cname, oldCname }
  if (file.isBarrel) return { ...landing, gives: 'exports' }
  if (tree.givesWholeModule(file)) return { ...landing, gives: 'module' }
  const gives = (name: string) => has(name) || has('default') || chooseExport(source.file, name) !== 'none'
  if (gives(cname) || gives(oldCname)) return { ...landing, gives: 'export' }
  if (sourceExports(source.file)?.hasTypesAlone || isBlankScript(source.text)) return { ...landing, gives: 'module' }
  // A file that lacks its export already is no worse off.
  if (!owner || owner.isModule) {
    const text = `would have to export ${cname} as ${shownPath(entry.path)}. Have asBarrel, asModule or ignore match that path first`
    plan.refusals.push({ file: source.file, text })
  }
  return { ...landing, gives: 'export' }
}

/** The name that a file's present basename would give, where it has none now. */
function cnameIfAny({ core, entry }: Spot, file: string): string {
  const stem = basename(file, extname(file))
  try {
    return cnameOf(core.tree, { ...entry, path: file, basename: stem === 'index' ? basename(dirname(file)) : stem })
  } catch {
    return ''
  }
}
