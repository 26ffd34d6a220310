import { ConflictError, TypewerkError } from '../../base/errors.js'
import { isWithin } from '../../base/paths.js'
import { isObject } from '../../node/loaded-module.js'
import type { ManifestBinding } from '../manifest/binding.js'
import { BUNDLE_REMEDY, checkNotInlined } from '../manifest/inlined.js'
import { isNamespace } from '../namespace/namespace-object.js'
import { originOf } from '../namespace/origin.js'
import { parseCpath } from '../naming/cpath.js'
import type { Root } from '../tree/entry.js'
import { covers } from '../tree/locate.js'
import { type Feed, rootFeeds } from '../tree/scan.js'
import type { PushDirOptions } from './options.js'
import type { LoaderLayout } from './roles.js'

interface Rooted extends LoaderLayout {
  readonly binding: ManifestBinding | undefined
  readonly insistsOnDisk: boolean
}

/** `loaders` are all those of the process. */
export function pushRoot(
  core: Rooted,
  pushed: string,
  { namespace, inflector }: PushDirOptions,
  loaders: Iterable<LoaderLayout>,
): Root {
  const { tree, binding } = core
  if (!binding && !core.insistsOnDisk) checkNotInlined(pushed)
  const path = binding?.rootFor(pushed) ?? pushed
  if (tree.fileSystem.kindOf(path) !== 'directory') {
    throw new TypewerkError(
      'TYPEWERK_INVALID_PATH',
      `the root ${path} does not exist, or is not a directory\n` +
        "  A relative path starts at the working directory; new URL('./app', import.meta.url) starts at the file\n" +
        `  If this is a bundle, ${BUNDLE_REMEDY}`,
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
  // The manifests in one bundle share its path. Their loaders were checked when they were written.
  if (binding?.manifest.bundled) return root
  try {
    checkNoOverlap(core, root, loaders)
  } catch (error) {
    tree.setRoot(root.path, before)
    throw error
  }
  return root
}

/** Throws if another loader manages the new root of `core`, or something in it. */
function checkNoOverlap(core: LoaderLayout, root: Root, loaders: Iterable<LoaderLayout>): void {
  for (const other of loaders) {
    if (other === core) continue
    for (const theirs of other.tree.roots.values()) {
      const inner = isWithin(root.realPath, theirs.realPath) ? root : isWithin(theirs.realPath, root.realPath) && theirs
      if (!inner || !covers(core.tree, inner.realPath) || !covers(other.tree, inner.realPath)) continue
      throw new ConflictError(
        `loader ${core.tag} can't manage ${root.path}, because loader ${other.tag} manages ${theirs.path}\n` +
          '  Ignore the inner directory in the outer loader first, or unregister a loader that is no longer used',
        [root.path, theirs.path],
      )
    }
  }
}

/** A loader that is given a manifest and no root takes the roots that the manifest has for its name, or else all. */
export function pushListedRoots(core: Rooted, loaders: Iterable<LoaderLayout>): void {
  if (!core.binding) return
  const { roots, pathOf } = core.binding.manifest
  const named = roots.filter(({ loader }) => loader === core.name)
  for (const { path, namespace } of named.length > 0 ? named : roots)
    pushRoot(core, pathOf(path), { namespace }, loaders)
}

/**
 * Where a root's names go. Given `namespace: App.Admin`, the root keeps the way to that class and not the class itself,
 * since a reload replaces it.
 */
function positionOf(core: LoaderLayout, namespace: unknown): Pick<Root, 'anchor' | 'mount' | 'cpath'> {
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
  return { anchor: isNamespace(anchor) && anchor === core.root ? undefined : anchor, mount, cpath }
}

/** The cpaths under a class begin with its name. Those under a plain object have nothing before them. */
function anchorCpath(anchor: object): string {
  return typeof anchor === 'function' && typeof anchor.name === 'string' ? anchor.name : ''
}

/** An object that roots hang from. */
interface Anchor {
  readonly holder: object
  readonly cpath: string
  /** What it is called: `App`, or a class's name. A plain object has no name. */
  readonly label: string
  readonly feeds: readonly Feed[]
}

/** The loader's root namespace comes first. */
export function anchorsOf({ tree, root }: LoaderLayout): Anchor[] {
  const anchors = new Set([undefined, ...tree.rootEntries().map((entry) => entry.root.anchor)])
  return [...anchors].map((anchor) => {
    const holder = anchor ?? root
    const cpath = anchorCpath(holder)
    const label = cpath || (isNamespace(holder) ? String(holder) : '')
    return { holder, cpath, label, feeds: rootFeeds(tree, anchor) }
  })
}
