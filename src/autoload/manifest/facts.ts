import type { FileFacts } from '../sources/module-source.js'
import type { OpenManifest } from './format.js'

/** For a bundle, which has no text to read, and a built package, which has nothing to read it with. */
export function factsIn({ roots, pathOf }: OpenManifest): FileFacts {
  const imports = new Map(
    roots.flatMap((root) => Object.entries(root.imports ?? {})).map(([key, keys]) => [pathOf(key), keys]),
  )
  return {
    isTypesOnly: (file) => roots.some(({ typesOnly }) => typesOnly?.map(pathOf).includes(file)),
    importsOf: (file) => imports.get(file)?.map(pathOf) ?? [],
  }
}
