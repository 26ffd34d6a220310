// How Bun and Deno resolve an import.
import { dirname, isAbsolute } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { runtime } from './other-runtimes.js'

declare const Bun: { resolveSync(specifier: string, directory: string): string }

export function resolveInOtherRuntime(specifier: string, importer: string): string {
  const found =
    runtime === 'bun'
      ? attempt(() => Bun.resolveSync(specifier, dirname(importer)))
      : resolveInDeno(specifier, importer)
  if (found !== undefined) return isAbsolute(found) ? pathToFileURL(found).href : found
  throw Object.assign(new Error(`Cannot find '${specifier}' imported from ${importer}`), {
    code: 'ERR_MODULE_NOT_FOUND',
  })
}

/** Deno resolves an import only from the asking module. That answer is taken if it is in the importer's own package. */
function resolveInDeno(specifier: string, importer: string): string | undefined {
  const required = attempt(() => process.getBuiltinModule('node:module').createRequire(importer).resolve(specifier))
  const ours = attempt(() => fileURLToPath(import.meta.resolve(specifier)))
  const packageDirectory = (path = '') => /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(path)?.[0]
  if (specifier.startsWith('.')) return new URL(specifier, pathToFileURL(importer)).href
  return required === undefined || (ours && packageDirectory(ours) === packageDirectory(required)) ? ours : required
}

function attempt(resolve: () => string): string | undefined {
  try {
    return resolve()
  } catch {
    return undefined
  }
}
