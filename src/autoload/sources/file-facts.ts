import { readText } from '../../base/disk/read-text.js'
import { needsCompiler } from '../../base/extensions.js'
import { isBlankScript, plainlyExportsValue } from '../../base/text/blank-script.js'
import { importsInNode } from '../../node/node-imports.js'
import { nodeRequire } from '../../node/require.js'
import { followExports, listedExports } from '../exports/file-exports.js'
import { READER_ON_DISK } from '../exports/on-disk.js'
import type { OpenManifest } from '../manifest/format.js'
import { hasTooling, isToolingInUse, tooling } from '../tooling.js'
import type { FileFacts } from './module-source.js'

/** A bundle has no text to read, and a built package has no parser to read it with. Both go by their manifest. */
export function factsFor(manifest: OpenManifest | undefined, isReloading: () => boolean): FileFacts {
  if (!manifest) return FACTS_ON_DISK
  const listed = factsIn(manifest)
  if (manifest.bundled || !hasTooling()) return listed
  // The exports of a barrel are names, and with reloading off the manifest says which names there are.
  const isListed = (file: string) => !isReloading() && listed.exportsOf(file).names.length > 0
  return { ...FACTS_ON_DISK, exportsOf: (file) => (isListed(file) ? listed : FACTS_ON_DISK).exportsOf(file) }
}

function factsIn({ roots, pathOf }: OpenManifest): FileFacts {
  /** Each table is made at its first use, and most boots use none. */
  const byFile = (field: 'imports' | 'barrels' | 'variables') => {
    let table: Map<string, readonly string[]> | undefined
    return (file: string) => {
      table ??= new Map(
        roots.flatMap((root) => Object.entries(root[field] ?? {})).map(([key, all]) => [pathOf(key), all]),
      )
      return table.get(file) ?? []
    }
  }
  const [imports, barrels, variables] = [byFile('imports'), byFile('barrels'), byFile('variables')]
  const typesOnly = new Set(roots.flatMap((root) => root.typesOnly ?? []).map(pathOf))
  return {
    isTypesOnly: (file) => typesOnly.has(file),
    importsOf: (file) => imports(file).map(pathOf),
    exportsOf: (file) => listedExports(file, barrels(file), variables(file)),
  }
}

/**
 * Compiled code is judged without the parser where that can be done, so that production doesn't load it. The parser may
 * also fail: it may be missing, or a test runner may take syntax that it doesn't. Then `require` shows what it can.
 */
const FACTS_ON_DISK: FileFacts = {
  isTypesOnly(file) {
    try {
      const text = readText(file)
      if (plainlyExportsValue(text)) return false
      return needsCompiler(file) ? tooling().parsedFacts.isTypesOnly(file) : isBlankScript(text)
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
  exportsOf: (file) => followExports(file, READER_ON_DISK),
}
