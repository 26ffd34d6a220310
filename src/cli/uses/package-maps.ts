import { join } from 'node:path'
import { onDemand } from '../../base/on-demand.js'
import { conditionsFor } from '../../compile/project/package-imports.js'

/** The paths that a package's own `imports`, `exports` or `main` give for a specifier, whether or not they exist. */
export function targetsInPackage(specifier: string, packageDir: string, fields: Record<string, unknown>): string[] {
  const { name, imports, exports, main } = fields
  const isOwn = typeof name === 'string' && `${specifier}/`.startsWith(`${name}/`)
  if (!isOwn && !specifier.startsWith('#')) return []
  const { resolveImports, resolveExports } = onDemand('resolve-pkg-maps')
  try {
    const conditions = conditionsFor('module')
    const targets = isOwn
      ? resolveExports((exports ?? `./${main}`) as string, specifier.slice(name.length + 1), conditions)
      : resolveImports(Object(imports), specifier, conditions)
    return targets.map((target) => join(packageDir, target))
  } catch {
    return []
  }
}
