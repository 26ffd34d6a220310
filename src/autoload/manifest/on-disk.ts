import { disk, sourceDisk } from '../../base/disk/file-system.js'
import type { Exports } from '../../node/loaded-module.js'
import { imported } from '../sources/node-instance.js'
import { hasTooling } from '../tooling.js'
import { fileList } from '../tree/file-list.js'
import { type ManifestBinding, missingRoot } from './binding.js'
import type { OpenManifest } from './format.js'

/** Outside a bundle the manifest stands in for directory listings only, and not even for those while reloading. */
export function bindOnDisk(manifest: OpenManifest, isReloading: () => boolean): ManifestBinding {
  const { pathOf } = manifest
  const listed = fileList(
    [...Object.keys(manifest.files), ...Object.keys(manifest.asyncFiles)].map(pathOf),
    manifest.roots.map(({ path }) => pathOf(path)),
  )
  const spelling = (path: string) => (listed.kindOf(path) ? path : disk.realPath(path))

  return {
    manifest,
    fileSystem: {
      ...sourceDisk,
      list: (directory) => (isReloading() ? sourceDisk.list(directory) : listed.list(spelling(directory))),
    },
    // A manifest doesn't record links, so they are resolved here: Node knows a module by its real path.
    modules: (usual) => ({
      load: (file) => usual.load(disk.realPath(file)),
      isEvaluated: (file) => usual.isEvaluated?.(disk.realPath(file)),
      preload: (files, ...rest) =>
        hasTooling() ? usual.preload(files.map(disk.realPath), ...rest) : importAwaiting(manifest, files),
    }),
    rootFor: (pushed) => pushed,
    prepare({ tree }) {
      if (isReloading()) return
      const known = new Set(manifest.roots.map(({ path }) => disk.realPath(pathOf(path))))
      for (const root of tree.roots.values()) if (!known.has(root.realPath)) throw missingRoot(root.path, manifest)
    },
  }
}

/** With no runner to find them, the manifest says which files need waiting for, and in what order. */
async function importAwaiting({ asyncFiles, pathOf }: OpenManifest, wanted: readonly string[]): Promise<void> {
  const isWanted = (key: string) => wanted.includes(pathOf(key))
  const awaited = Object.entries(asyncFiles).flatMap(([key, { awaits }]) => (isWanted(key) ? awaits : []))
  for (const [key, { load }] of Object.entries(asyncFiles)) {
    if (!isWanted(key) && !awaited.includes(key)) continue
    const exports = (await load()) as Exports
    imported(pathOf(key), () => exports)
  }
}
