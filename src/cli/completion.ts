import type { AsyncCompleter } from 'node:readline'
import { flatten, type NameNode, nameTreesOf } from '../codegen/name-tree.js'
import type { LoaderCore } from '../loader/core.js'
import { registry } from '../loader/registry.js'

const DOTTED_NAME = /(?<![\p{ID_Continue}$.])((?:[\p{ID_Start}$_][\p{ID_Continue}$]*\.)+)([\p{ID_Continue}$]*)$/u

/**
 * Node's completer reads each property on the way to the cursor, which would load it. This one takes managed names
 * from the directory tree, and keeps the loaders sealed while Node's adds the rest.
 */
export function completerFor(cores: readonly LoaderCore[], nodeCompleter: AsyncCompleter): AsyncCompleter {
  return (line, callback) => {
    const [typed, owner = '', start = ''] = DOTTED_NAME.exec(line) ?? []
    const managed = namesUnder(cores, owner.slice(0, -1))
      .filter(({ cname }) => cname.startsWith(start))
      .map(({ cname }) => owner + cname)
    if (typed !== undefined && managed.length > 0) return callback(null, [managed, typed])

    const open = [...registry].filter(({ sealed }) => !sealed)
    for (const core of open) core.sealed = true
    nodeCompleter(line, (error, result) => {
      for (const core of open) core.sealed = false
      callback(null, error || !result ? [[], line] : result)
    })
  }
}

function namesUnder(cores: readonly LoaderCore[], owner: string): readonly NameNode[] {
  if (owner === '') return []
  return cores.flatMap((core) =>
    nameTreesOf(core, () => {}).flatMap(({ holder, label, names }) => {
      if (owner === label) return names
      const cpath = owner.startsWith(`${label}.`)
        ? owner.slice(label.length + 1)
        : core.global && holder === core.root
          ? owner
          : undefined
      return flatten(names).find((node) => node.cpath === cpath)?.children ?? []
    }),
  )
}
