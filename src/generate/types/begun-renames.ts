// An editor's rename changes an export and its uses, but not the file's name. The barrel on disk shows what was before.

import type { Table } from '../../compile/declarations/table.js'
import { sourceExports } from '../source/exports.js'

/** For a file that lacks the export `cname`: those of its exports that may be that one, under a new name. */
export function renamedExports(barrel: Table, file: string, specifier: string, cname: string): string[] {
  const found = sourceExports(file)
  const exports = found ? [...found.names, ...found.types] : []
  const aliases = [...barrel.exports.values()].filter((alias) => alias.specifier === specifier)
  const spelledOut = exports.filter((name) => aliases.some(({ path }) => path[0] === name))
  if (spelledOut.length > 0) return spelledOut
  if (!barrel.stars.some((star) => star.specifier === specifier)) return []
  // The barrel hides the exports that the file had beside its name.
  return exports.filter((name) => name !== cname && !barrel.declarations.has(name))
}

/** A rename that starts at a use of a default export leaves `import Post` and `export { Post as Article }`. */
export function renamedUses(barrel: Table, specifier: string, cname: string): string | undefined {
  if (barrel.imports.get(cname)?.specifier !== specifier) return undefined
  for (const [name, alias] of barrel.exports)
    if (name !== cname && alias.specifier === undefined && alias.path[0] === cname) return name
  return undefined
}
