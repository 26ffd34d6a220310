import { readText } from '../../base/disk/read-text.js'
import type { NameError } from '../../base/errors.js'
import { isBlankScript } from '../../base/text/blank-script.js'
import { isObject } from '../../node/loaded-module.js'
import { scopesOn } from '../namespace/holders.js'
import type { Scope, Slot } from '../namespace/model.js'
import { unknownName } from '../namespace/unknown-name.js'
import { parseCpath, splitCpath } from '../naming/cpath.js'
import { type Definition, scan } from '../tree/scan.js'
import type { LoaderNames } from './roles.js'

/** A root may hang from a class, so a cpath can start in several scopes. Gives each, with the cnames that are left. */
function* startingPoints(core: LoaderNames, cnames: readonly string[]): Generator<[Scope, readonly string[]]> {
  for (const scope of core.generation?.scopes ?? []) {
    if (scope.cpath === '') yield [scope, cnames]
    else if (scope.cpath === cnames[0] && cnames.length > 1) yield [scope, cnames.slice(1)]
  }
}

/** The slot that any loader has for this name on an object. A static member or an inherited one has none. */
export function managedSlot(holder: unknown, cname: string): Slot | undefined {
  if (!isObject(holder)) return undefined
  return scopesOn(holder)
    .map((scope) => scope.slots.get(cname))
    .find((slot) => slot && slot.role !== 'shadowed' && slot.present)
}

type Lookup = { value: unknown } | { missing: string; holder: unknown }

function lookUp(core: LoaderNames, cnames: readonly string[], read = (slot: Slot) => slot.read()): Lookup {
  let furthest = { depth: -1, missing: cnames[0] as string, holder: undefined as unknown }
  for (const [scope, path] of startingPoints(core, cnames)) {
    let value: unknown = scope.holder
    const depth = path.findIndex((cname) => {
      const slot = managedSlot(value, cname)
      if (slot) value = read(slot)
      return !slot
    })
    if (depth === -1) return { value }
    const reached = depth + cnames.length - path.length
    if (reached > furthest.depth) furthest = { depth: reached, missing: path[depth] as string, holder: value }
  }
  return furthest
}

export function constantize(core: LoaderNames, cpath: string): unknown {
  const cnames = parseCpath(cpath)
  const result = lookUp(core, cnames)
  if ('value' in result) return result.value
  const names = isObject(result.holder) ? scopesOn(result.holder).flatMap((scope) => [...scope.slots.keys()]) : []
  throw notDefined(core, cnames, result.missing, names)
}

export function safeConstantize(core: LoaderNames, cpath: string): unknown {
  const cnames = typeof cpath === 'string' ? splitCpath(cpath) : undefined
  const result = cnames && lookUp(core, cnames)
  return result && 'value' in result ? result.value : undefined
}

/**
 * Loads a name that was in use before a reload. It is no error if its file is gone or has only types. An empty file
 * does throw, since an editor may be halfway through saving it.
 */
export function loadAgain(core: LoaderNames, cpath: string): void {
  const isEmptied = ({ lacked, path }: Slot) => lacked === 'code' && isBlankScript(readText(path))
  lookUp(core, cpath.split('.'), (slot) => slot.readUnlessTypesOnly() ?? (isEmptied(slot) ? slot.read() : undefined))
}

function notDefined(core: LoaderNames, cnames: readonly string[], cname: string, names: Iterable<string>) {
  const cpath = cnames.join('.')
  return unknownName({ cname, cpath, label: `${core.name}.${cpath}` }, names)
}

/** The loader's own slot for a cpath, if its namespace has been read. It loads nothing. */
export function slotAt(core: LoaderNames, cnames: readonly string[]): Slot | undefined {
  for (const [scope, path] of startingPoints(core, cnames)) {
    let slot = scope.slots.get(path[0] as string)
    for (const cname of path.slice(1)) slot = slot?.children?.slots.get(cname)
    if (slot) return slot
  }
  return undefined
}

export function isLoaded(core: LoaderNames, cpath: string): boolean {
  const slot = slotAt(core, parseCpath(cpath))
  return slot?.present === true && (slot.loaded !== undefined || slot.role === 'borrowed')
}

/** What the tree says of a cpath, or the error if it has no such name. It loads nothing. */
export function definitionAt(core: LoaderNames, cnames: readonly string[]): Definition | NameError {
  let miss = { cname: cnames[0] as string, names: [] as string[] }
  for (const [scope, path] of startingPoints(core, cnames)) {
    let definition: Definition | undefined
    const isDefined = path.every((cname) => {
      const { definitions } = scan(core.tree, definition?.feeds ?? scope.feeds)
      definition = definitions.get(cname)
      miss = { cname, names: [...definitions.keys()] }
      return definition !== undefined
    })
    if (isDefined && definition) return definition
  }
  return notDefined(core, cnames, miss.cname, miss.names)
}
