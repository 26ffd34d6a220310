// Node reads a package.json once. After an edit of its `imports`, the same rules are applied here to the new text.
import { dirname, join } from 'node:path'
import type { Format } from '../../node/loaded-module.js'
import { packageOf } from '../../node/package-json.js'

/** By directory, the `imports` that Node has. */
const firstSeen = new Map<string, string | undefined>()

/** A path or a package's specifier. There is none while Node's own answer is right. */
export function editedImportTarget(specifier: string, importer: string, format: Format): string | undefined {
  const { directory, imports } = packageOf(dirname(importer)) ?? {}
  if (directory === undefined || !hasBeenEdited(directory, imports)) return undefined
  const [entry, star] = entryFor(specifier, Object(imports)) ?? []
  const target = targetIn(entry, conditionsFor(format))?.replaceAll('*', () => star ?? '*')
  if (target) return target.startsWith('./') ? join(directory, decodeURIComponent(target)) : target
  const where = `in package ${join(directory, 'package.json')} imported from ${importer}`
  throw Object.assign(new TypeError(`Package import specifier "${specifier}" is not defined ${where}`), {
    code: 'ERR_PACKAGE_IMPORT_NOT_DEFINED',
  })
}

/** Call it before Node can have read the file. */
export function hasBeenEdited(directory: string, imports: unknown): boolean {
  const text = JSON.stringify(imports)
  if (!firstSeen.has(directory)) firstSeen.set(directory, text)
  return firstSeen.get(directory) !== text
}

/** The exact key wins, then the pattern with the most before its star, then the longest. */
function entryFor(specifier: string, imports: Record<string, unknown>): [unknown, star?: string] | undefined {
  if (Object.hasOwn(imports, specifier)) return [imports[specifier]]
  const keys = Object.keys(imports).sort((a, b) => b.indexOf('*') - a.indexOf('*') || b.length - a.length)
  for (const key of keys) {
    const [before = '', after] = key.split('*')
    if (
      after !== undefined &&
      specifier.length >= key.length &&
      specifier.startsWith(before) &&
      specifier.endsWith(after)
    )
      return [imports[key], specifier.slice(before.length, specifier.length - after.length)]
  }
  return undefined
}

/** `null` forbids the specifier. */
function targetIn(entry: unknown, conditions: readonly string[]): string | null | undefined {
  if (typeof entry === 'string' || entry === null) return entry
  for (const [condition, nested] of Object.entries(entry ?? {})) {
    const target = Array.isArray(entry) || conditions.includes(condition) ? targetIn(nested, conditions) : undefined
    if (Array.isArray(entry) ? target : target !== undefined) return target
  }
  return undefined
}

export function conditionsFor(format: Format): string[] {
  const flags = [...process.execArgv, ...(process.env.NODE_OPTIONS ?? '').split(' ')].flatMap((flag) => flag.split('='))
  const chosen = flags.filter((_, index) => ['--conditions', '-C'].includes(flags[index - 1] ?? ''))
  return ['default', 'node', 'node-addons', 'module-sync', format === 'module' ? 'import' : 'require', ...chosen]
}
