import { dirname, join } from 'node:path'
import type { LoaderLayout } from '../autoload/loader/roles.js'
import { onDemand } from '../base/on-demand.js'

/** The module that set the loader up. A loader that the command made for a directory has none. */
export function setupFileOf(core: LoaderLayout): string | undefined {
  return [...core.setupFiles][0]
}

/** `shop-kit<suffix>` for the root `ShopKit`: beside the module that set it up, or else in its first root. */
export function defaultOutputPath(core: LoaderLayout, suffix: string): string {
  const setupFile = setupFileOf(core)
  const directory = setupFile ? dirname(setupFile) : ([...core.tree.roots.values()][0]?.realPath ?? process.cwd())
  return join(directory, (onDemand('change-case').split(core.name).join('-').toLowerCase() || 'app') + suffix)
}
