import type { LoaderCore } from '../../autoload/loader/core.js'
import { anchorsOf } from '../../autoload/loader/roots.js'
import { splitCpath } from '../../autoload/naming/cpath.js'
import type { Name } from './names.js'

/** The methods of a loader whose first argument is a cpath. */
export const TAKE_A_CPATH = new Set(['constantize', 'safeConstantize', 'stub', 'onLoad', 'onUnload', 'isLoaded'])

/** How far the tree follows a cpath. */
export interface Followed {
  /** The deepest name on its way that there is. It is the top of a tree if there is none. */
  readonly name: Name
  /** The cnames beyond that name. */
  readonly rest: readonly string[]
}

/** `undefined` if the text is no cpath. Under a class that a root was pushed on, a cpath begins with the class's name. */
export function followCpath(cpath: string, core: LoaderCore, tops: ReadonlyMap<object, Name>): Followed | undefined {
  const cnames = splitCpath(cpath)
  if (!cnames) return undefined
  const tries = anchorsOf(core).flatMap(({ holder, cpath: start }) => {
    const top = tops.get(holder)
    if (!top || (start !== '' && start !== cnames[0])) return []
    return follow(top, start === '' ? cnames : cnames.slice(1))
  })
  return tries.sort((a, b) => a.rest.length - b.rest.length)[0]
}

export function follow(name: Name, cnames: readonly string[]): Followed {
  const child = cnames[0] === undefined ? undefined : name.children.get(cnames[0])
  return child ? follow(child, cnames.slice(1)) : { name, rest: cnames }
}
