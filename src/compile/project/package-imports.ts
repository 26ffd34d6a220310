// Node reads each package.json only once. So after an edit of its `imports`, `#specifiers` are resolved here instead.

import { dirname, join } from 'node:path'
import { flagsOfNode } from '../../base/builtins.js'
import { onDemand } from '../../base/on-demand.js'
import type { Format } from '../../node/loaded-module.js'
import { packageOf } from '../../node/package-json.js'

/** By directory, the `imports` as JSON when we first saw them. Node goes on using those. */
const firstSeen = new Map<string, string | undefined>()

/** The path or package that `#specifier` leads to. Gives nothing if `imports` is unedited, since Node is right then. */
export function editedImportTarget(specifier: string, importer: string, format: Format): string | undefined {
  const { directory, imports } = packageOf(dirname(importer)) ?? {}
  if (directory === undefined || !hasBeenEdited(directory, imports)) return undefined
  try {
    const [target = ''] = onDemand('resolve-pkg-maps').resolveImports(Object(imports), specifier, conditionsFor(format))
    return target.startsWith('./') ? join(directory, decodeURIComponent(target)) : target
  } catch (error) {
    ;(error as Error).message += ` (${join(directory, 'package.json')}, imported from ${importer})`
    throw error
  }
}

/** The first call for a directory records its `imports`, so make that call before Node can have read the file. */
export function hasBeenEdited(directory: string, imports: unknown): boolean {
  const text = JSON.stringify(imports)
  if (!firstSeen.has(directory)) firstSeen.set(directory, text)
  return firstSeen.get(directory) !== text
}

/** The conditions by which Node chooses in `exports` and `imports`, with those given by `--conditions`. */
export function conditionsFor(format: Format): string[] {
  const flags = flagsOfNode().flatMap((flag) => flag.split('='))
  const chosen = flags.filter((_, index) => ['--conditions', '-C'].includes(flags[index - 1] ?? ''))
  return ['default', 'node', 'node-addons', 'module-sync', format === 'module' ? 'import' : 'require', ...chosen]
}
