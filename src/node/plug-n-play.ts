// Yarn's Plug'n'Play has no node_modules directory. A table says where each package is, mostly in an archive.
import Module from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'

export const IS_PLUG_N_PLAY = 'pnp' in process.versions

/** Yarn writes the table here, at the root of the project, at the end of an install. */
export const YARN_TABLE = '.pnp.cjs'

interface PnpApi {
  resolveToUnqualified(request: string, issuer: string): string | null
  resolveRequest(
    request: string,
    issuer: string,
    options: { conditions: ReadonlySet<string>; extensions: string[] },
  ): string | null
}

function apiFor(path: string): PnpApi | undefined {
  return (Module as { findPnpApi?(path: string): PnpApi | null }).findPnpApi?.(path) ?? undefined
}

/** The NODE_OPTIONS with which another process finds packages as this one does, and that have nothing of the user's. */
export function yarnNodeOptions(): string {
  const table = yarnPackage('pnpapi', import.meta.dirname ?? process.cwd())
  if (table === undefined) return ''
  return `--require ${JSON.stringify(table)} --experimental-loader ${pathToFileURL(join(table, '../.pnp.loader.mjs'))}`
}

/** The directory that Yarn has for a package, as the code in `directory` sees it. */
export function yarnPackage(name: string, directory: string): string | undefined {
  const issuer = join(directory, '/')
  try {
    return apiFor(issuer)?.resolveToUnqualified(name, issuer) ?? undefined
  } catch {
    // It is no dependency of that code.
    return undefined
  }
}

/** The path that a package gives for a specifier, where there is no such file. Node answers with it, but Yarn throws. */
export function missingYarnTarget(
  specifier: string,
  importer: string,
  conditions: readonly string[],
): string | undefined {
  try {
    apiFor(importer)?.resolveRequest(specifier, importer, { conditions: new Set(conditions), extensions: [] })
    return undefined
  } catch (error) {
    const { pnpCode, data } = error as { pnpCode?: string; data?: { unqualifiedPath?: string } }
    return pnpCode === 'QUALIFIED_PATH_RESOLUTION_FAILED' ? data?.unqualifiedPath : undefined
  }
}
