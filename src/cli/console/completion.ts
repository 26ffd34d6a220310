import type { AsyncCompleter } from 'node:readline'
import { registry } from '../../autoload/loader/core.js'
import type { LoaderNames } from '../../autoload/loader/roles.js'
import { isIdentifier } from '../../autoload/naming/cpath.js'
import { type NameNode, nameTreesOf } from '../../generate/name-tree.js'
import { isObject } from '../../node/loaded-module.js'

const DOTTED_NAME = /(?<![\p{ID_Continue}$.])((?:[\p{ID_Start}$_][\p{ID_Continue}$]*\.)+)([\p{ID_Continue}$]*)$/u

/**
 * Node's completer either reads each property on the way to the cursor, which would load it, or, from Node 24, stops
 * at a Proxy. This one takes managed names from the directory tree, and seals the loaders while Node's does the rest.
 */
export function completerFor(cores: readonly LoaderNames[], nodeCompleter: AsyncCompleter): AsyncCompleter {
  return (line, callback) => {
    const unseal = sealAll()
    const [typed = '', owner = '', start = ''] = DOTTED_NAME.exec(line) ?? []
    const members = owner ? cores.flatMap((core) => membersAt(core, owner.split('.').slice(0, -1))) : []
    if (members.length > 0) {
      unseal()
      const matches = [...new Set(members)].filter((name) => name.startsWith(start))
      return callback(null, [matches.sort().map((name) => owner + name), typed])
    }
    nodeCompleter(line, (error, result) => {
      unseal()
      callback(null, error || !result ? [[], line] : result)
    })
  }
}

/** A sealed loader throws instead of loading. */
function sealAll(): () => void {
  const open = [...registry].filter(({ sealed }) => !sealed)
  for (const core of open) core.sealed = true
  return () => {
    for (const core of open) core.sealed = false
  }
}

/** The children of a managed name and, if it is loaded, its value's own members. */
function membersAt(core: LoaderNames, path: readonly string[]): string[] {
  const cnames = path[0] === core.name ? path.slice(1) : core.global ? path : undefined
  if (!cnames) return []
  let names: readonly NameNode[] = namesOf(core)
  let value: unknown = core.root
  for (const cname of cnames) {
    const node = names.find((other) => other.cname === cname)
    if (!node && !isObject(value)) return []
    names = node?.children ?? []
    value = node ? readIfLoaded(value, cname) : Object.getOwnPropertyDescriptor(value, cname)?.value
  }
  return [...names.map(({ cname }) => cname), ...propertiesOf(value)]
}

/** A directory that can't be read must not end the session. */
function namesOf(core: LoaderNames): readonly NameNode[] {
  try {
    return nameTreesOf(core, () => {})[0]?.names ?? []
  } catch {
    return []
  }
}

function readIfLoaded(holder: unknown, cname: string): unknown {
  try {
    return isObject(holder) ? holder[cname] : undefined
  } catch {
    return undefined
  }
}

function propertiesOf(value: unknown): string[] {
  if (value === Object.prototype || value === Function.prototype || !isObject(value)) return []
  return [...Object.getOwnPropertyNames(value), ...propertiesOf(Object.getPrototypeOf(value))].filter(isIdentifier)
}
