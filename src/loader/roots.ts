import { TypewerkError } from '../errors.js'
import { isObject } from '../modules/loaded-module.js'
import { originOf } from '../namespace/origin.js'
import { parseCpath } from '../naming/cpath.js'
import type { Root } from '../tree/entry.js'
import type { LoaderCore } from './core.js'
import type { PushDirOptions } from './options.js'
import { checkNoOverlap } from './registry.js'

export function pushRoot(core: LoaderCore, path: string, { namespace, inflector }: PushDirOptions): Root {
  const { tree } = core
  if (tree.fileSystem.kindOf(path) !== 'directory') {
    throw new TypewerkError(
      'TYPEWERK_INVALID_PATH',
      `the root ${path} does not exist, or is not a directory\n` +
        "  A relative path starts at the working directory; new URL('./app', import.meta.url) starts at the file",
    )
  }
  const realPath = tree.fileSystem.realPath(path)
  const before = [...tree.roots.values()].find((root) => root.realPath === realPath)
  const root = {
    path: before?.path ?? path,
    realPath,
    inflector: inflector ?? before?.inflector,
    ...positionOf(core, namespace),
  }
  tree.setRoot(root.path, root)
  try {
    checkNoOverlap(core, root)
  } catch (error) {
    tree.setRoot(root.path, before)
    throw error
  }
  return root
}

/** A loaded value is replaced by its loader's reload, so a root that is given one remembers where it stands. */
function positionOf(core: LoaderCore, namespace: unknown): Pick<Root, 'anchor' | 'mount' | 'cpath'> {
  if (namespace === undefined) return { anchor: undefined, mount: [], cpath: '' }
  if (typeof namespace === 'string') {
    const mount = parseCpath(namespace)
    return { anchor: undefined, mount, cpath: mount.join('.') }
  }
  if (!isObject(namespace) || !Object.isExtensible(namespace)) {
    const given = isObject(namespace) ? 'a frozen object' : String(namespace)
    throw new TypeError(
      `a namespace must be a class, an object that can hold properties, or a dotted name, not ${given}`,
    )
  }
  const { anchor, mount, cpath } = originOf(namespace) ?? {
    anchor: namespace,
    mount: [],
    cpath: anchorCpath(namespace),
  }
  return { anchor: anchor === core.root ? undefined : anchor, mount, cpath }
}

/** A class lends its name to the cpaths under it. A plain object has none to lend. */
export function anchorCpath(anchor: object): string {
  return typeof anchor === 'function' && typeof anchor.name === 'string' ? anchor.name : ''
}
