import { isAbsolute, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { isInNodeModules } from '../../base/paths.js'
import { tryResolve } from '../../compile/project/resolve.js'
import { useTsconfig } from '../../compile/project/tsconfig.js'
import { resolveOtherwise } from '../../node/common-js-loader.js'
import { legacyHooks } from '../../node/features.js'
import { resolveImportsOtherwise } from '../../node/import-hook.js'
import { otherRuntime } from '../../node/other-runtimes.js'
import { hasFallenBackToTsx, nodeRequire } from '../../node/require.js'
import { program } from '../program.js'
import { serveImport } from '../serve-import.js'
import { serveRequire } from '../serve-require.js'
import { followEntry } from './entry.js'
import { needsTsx, registerTsx } from './fallback.js'
import { printUncaughtErrors } from './uncaught.js'

/** Names the tsconfig. It is in the environment so that threads and child processes get it too. */
export const TSCONFIG_VARIABLE = 'TYPEWERK_TSCONFIG'

export function register(): void {
  if (program.isRegistered || hasFallenBackToTsx() || otherRuntime) return
  const tsconfig = process.env[TSCONFIG_VARIABLE]
  if (tsconfig) useTsconfig(resolve(tsconfig))
  // @fastify/autoload refuses TypeScript unless it knows the runner, or is told so.
  process.env.FASTIFY_AUTOLOAD_TYPESCRIPT ??= '1'
  if (needsTsx()) registerTsx(tsconfig)
  else registerOwn()
}

function registerOwn(): void {
  program.isRegistered = true
  serveRequire()
  resolveOtherwise((request, importer) => findSource(request, importer, 'commonjs'))
  showExtensions()
  serveImport()
  resolveImportsOtherwise(findImported)
  legacyHooks?.precedeOtherHooks(() => serveImport(true))
  followEntry()
  printUncaughtErrors()
}

/** The project's file that a specifier means by TypeScript's rules. A package can name one only by its whole path. */
function findSource(specifier: string, importer: string | undefined, format: 'module' | 'commonjs') {
  const isWhole = isAbsolute(specifier) || specifier.startsWith('file:')
  if (!isWhole && (importer === undefined || isInNodeModules(importer) || isFinding)) return undefined
  isFinding = true
  try {
    const file = tryResolve(specifier, importer ?? process.execPath, format)
    return file !== undefined && isAbsolute(file) && !isInNodeModules(file) ? file : undefined
  } finally {
    isFinding = false
  }
}

/** Our own resolver asks Node about packages, and so comes by here again. */
let isFinding = false

function findImported(specifier: string, parentUrl: string | undefined): string | undefined {
  const file = findSource(specifier, parentUrl?.startsWith('file:') ? fileURLToPath(parentUrl) : undefined, 'module')
  if (file === undefined) return undefined
  const { search, hash } = specifier.startsWith('#') ? { search: '', hash: '' } : new URL(specifier, 'file:///')
  return pathToFileURL(file).href + search + hash
}

/** Packages look here to see whether they may load TypeScript. Enumerable ones would change how Node resolves. */
function showExtensions(): void {
  const value = (module: NodeJS.Module, file: string) => {
    module.exports = nodeRequire(file)
  }
  for (const extension of ['.ts', '.tsx', '.cts', '.mts'])
    if (!(extension in nodeRequire.extensions))
      Object.defineProperty(nodeRequire.extensions, extension, { value, writable: true, configurable: true })
}
