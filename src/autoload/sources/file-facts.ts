import { readText } from '../../base/disk/read-text.js'
import { needsCompiler } from '../../base/extensions.js'
import { isBlankScript } from '../../base/text/blank-script.js'
import { importsInNode } from '../../node/node-imports.js'
import { nodeRequire } from '../../node/require.js'
import type { OpenManifest } from '../manifest/format.js'
import { hasTooling, isToolingInUse, tooling } from '../tooling.js'
import type { FileFacts } from './module-source.js'

/** A bundle has no text to read, and a built package has no parser to read it with. Both go by their manifest. */
export function factsFor(manifest: OpenManifest | undefined): FileFacts {
  return manifest && (manifest.bundled || !hasTooling()) ? factsIn(manifest) : FACTS_ON_DISK
}

function factsIn({ roots, pathOf }: OpenManifest): FileFacts {
  const imports = new Map(
    roots.flatMap((root) => Object.entries(root.imports ?? {})).map(([key, keys]) => [pathOf(key), keys]),
  )
  return {
    isTypesOnly: (file) => roots.some(({ typesOnly }) => typesOnly?.map(pathOf).includes(file)),
    importsOf: (file) => imports.get(file)?.map(pathOf) ?? [],
  }
}

/**
 * Compiled code is judged without the parser where that can be done, so that production doesn't load it. The parser may
 * also fail: it may be missing, or a test runner may take syntax that it doesn't. Then `require` shows what it can.
 */
const FACTS_ON_DISK: FileFacts = {
  isTypesOnly(file) {
    try {
      return needsCompiler(file) ? tooling().parsedFacts.isTypesOnly(file) : isBlankScript(readText(file))
    } catch {
      const module = nodeRequire.cache[file]
      return module !== undefined && Object.keys(module.exports ?? {}).length === 0
    }
  },
  importsOf(file) {
    try {
      return (!isToolingInUse() && importsInNode(file)) || tooling().parsedFacts.importsOf(file)
    } catch {
      return nodeRequire.cache[file]?.children.map(({ filename }) => filename) ?? []
    }
  },
}
