import { isAbsolute, join, relative, resolve, sep } from 'node:path'
import { isWithin } from '../../base/paths.js'
import { fileList } from '../tree/file-list.js'
import { type ManifestBinding, missingRoot } from './binding.js'
import { bundleSource } from './bundle-source.js'
import { type ManifestRoot, type OpenManifest, PATTERN_SETS } from './format.js'

/** The roots that some loader has pushed. Of two that fit a path equally well, the next loader gets the other. */
const taken = new WeakSet<ManifestRoot>()

/**
 * In a bundle, `import.meta.url` and the working directory are not what they were, so a pushed path only hints at its
 * root. The tree is built on the manifest's own paths, and paths from the user are carried over to those.
 */
export function bindInBundle(manifest: OpenManifest, loaderName: string): ManifestBinding {
  const { pathOf } = manifest
  const prepared = (key: string, load: () => unknown) => () => {
    manifest.prepare?.(key)
    return load()
  }
  const files = new Map(Object.entries(manifest.files).map(([key, load]) => [pathOf(key), prepared(key, load)]))
  const asyncFiles = new Map(
    Object.entries(manifest.asyncFiles).map(([key, { awaits, load }]) => [
      pathOf(key),
      { awaits: awaits.map(pathOf), load },
    ]),
  )
  const listed = fileList(
    [...files.keys(), ...asyncFiles.keys()],
    manifest.roots.map(({ path }) => pathOf(path)),
  )
  /** Where each root was pushed. */
  const mounts = new Map<ManifestRoot, string>()

  /** What a path from the user may mean in the manifest: one candidate for each root, the nearest first. */
  const candidatesFor = (path: string) =>
    [...mounts]
      .sort(([, a], [, b]) => relative(a, path).length - relative(b, path).length)
      .map(([root, pushed]) => resolve(pathOf(root.path), relative(pushed, path)))
  /** A chunk in another directory gives a path that lies in no root. Then each ending of that path is tried. */
  const endings = (path: string) =>
    [...mounts.values()].some((pushed) => isWithin(path, pushed))
      ? []
      : path.split(sep).map((_, index, segments) => join(manifest.file, ...segments.slice(index)))
  const carryOver = (path: string): string =>
    listed.kindOf(path) && isWithin(path, manifest.file)
      ? path
      : ([...candidatesFor(path), ...endings(path)].find(listed.kindOf) ?? path)

  return {
    manifest,
    fileSystem: { list: listed.list, kindOf: (path) => listed.kindOf(carryOver(path)), realPath: carryOver },
    modules: () => bundleSource(files, asyncFiles),
    mount: (root, at) => void mounts.set(root, at),

    rootFor(pushed) {
      const root = bestRoot(manifest, loaderName, pushed, mounts)
      if (!root) throw missingRoot(pushed, manifest)
      if (!mounts.has(root)) mounts.set(root, pushed)
      taken.add(root)
      return pathOf(root.path)
    },

    prepare({ tree, setupFiles }) {
      for (const name of PATTERN_SETS) {
        const set = tree[name]
        const carried = set.patterns
          .filter((pattern) => isAbsolute(pattern) && !isWithin(pattern, manifest.file))
          .filter((pattern) => [...mounts.values()].filter((pushed) => isWithin(pattern, pushed)).length === 1)
          .flatMap((pattern) => candidatesFor(pattern).slice(0, 1))
        const recorded = [...mounts.keys()].flatMap(({ matches }) => matches?.[name] ?? []).map(pathOf)
        set.add([...carried, ...recorded].filter((pattern) => !set.patterns.includes(pattern)))
      }
      for (const root of mounts.keys()) for (const file of root.setupFiles ?? []) setupFiles.add(pathOf(file))
    },
  }
}

/** The root whose path ends most like the pushed one. Roots are listed in the order in which they were pushed. */
function bestRoot(
  { roots, pathOf }: OpenManifest,
  loaderName: string,
  pushed: string,
  mounts: ReadonlyMap<ManifestRoot, string>,
): ManifestRoot | undefined {
  const exact = roots.find(({ path }) => pathOf(path) === pushed)
  if (exact) return exact
  const named = roots.filter(({ loader }) => loader === loaderName)
  const fitting = (named.length > 0 ? named : roots)
    .map((root) => ({ root, shared: sharedEnding(root.path.split('/'), pushed.split(sep)) }))
    .filter(({ root, shared }) => (shared > 0 || root.holdsSetup) && (mounts.get(root) ?? pushed) === pushed)
  const rank = ({ root }: { root: ManifestRoot }) => Number(mounts.has(root)) + Number(taken.has(root))
  return fitting.sort((a, b) => rank(a) - rank(b) || b.shared - a.shared)[0]?.root
}

function sharedEnding(a: readonly string[], b: readonly string[]): number {
  let count = 0
  while (count < a.length && a.at(-1 - count) === b.at(-1 - count)) count++
  return count
}
