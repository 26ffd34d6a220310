// Lets Node's own `require` find and load source, so that `require.cache` and the tools that patch it apply.
import { isBuiltin } from 'node:module'
import { isAbsolute } from 'node:path'
import { codeOf } from '../../base/errors.js'
import { isInNodeModules } from '../../base/paths.js'
import { compiledForNode } from '../../compile/cached.js'
import { warnOfBuildPlugins } from '../../compile/project/build-plugins.js'
import { isPath, resolveInProject, sourceOfAnswer, tryResolve } from '../../compile/project/resolve.js'
import type { commonJsLoader } from '../../node/common-js-loader.js'
import { shareCommonJs } from '../../node/facade.js'
import { HAS_SYNC_HOOKS } from '../../node/features.js'
import { patch } from '../../node/patches.js'
import { nodeRequire } from '../../node/require.js'
import { warnIfBuildOutput } from '../program/build-output.js'
import { program } from '../program.js'
import { resolveWholePath } from './imports.js'
import { claim, isCompiledForNode, isInScope } from './scope.js'

/** Our own resolver asks `require` about packages, and must get Node's answer. */
let isAskingNode = false

export function hookRequire(): void {
  patch('requireResolution', (proceed, [request, parent, , options]) => {
    if (isAskingNode || typeof request !== 'string' || isBuiltin(request)) return proceed()
    const importer: string | undefined = options?.paths ? undefined : parent?.filename
    if (!importer || !isInScope(importer)) return orIfMissing(proceed, () => resolveWholePath(request)?.id)
    const file =
      resolveInProject(request, importer)?.id ?? (isPath(request) ? proceed() : findPackage(request, importer, proceed))
    claim(file)
    return file
  })
  // With synchronous hooks, Node asks the `load` of imports.ts for what `require` loads too.
  if (HAS_SYNC_HOOKS) return
  patch('requireExtension', (proceed, [module, file]) => {
    warnIfBuildOutput(file)
    return isCompiledForNode(file) && compiledForNode(file).code ? runCompiled(module, file) : proceed()
  })
}

function findPackage(request: string, importer: string, askNode: () => string): string {
  const answer = orIfMissing(askNode, () => {
    isAskingNode = true
    try {
      return tryResolve(request, importer, 'commonjs')
    } finally {
      isAskingNode = false
    }
  })
  return (isAbsolute(answer) && !isInNodeModules(answer) && sourceOfAnswer(answer, request, importer)?.id) || answer
}

function orIfMissing(askNode: () => string, find: () => string | undefined): string {
  try {
    return askNode()
  } catch (error) {
    const found = codeOf(error) === 'MODULE_NOT_FOUND' ? find() : undefined
    if (found === undefined) throw error
    return found
  }
}

function runCompiled(module: NodeJS.Module, file: string): void {
  warnOfBuildPlugins(file)
  const { code, format } = compiledForNode(file)
  ;(module as unknown as typeof commonJsLoader.prototype)._compile(code, file, format)
  shareCommonJs(file, module.exports)
}

/** Tools look in `require.extensions` to learn what they may load, and wrap what they find there. */
export function addExtensions(): void {
  const { extensions } = nodeRequire
  const throughRunner = (module: NodeJS.Module, file: string) => Object.assign(module, { exports: nodeRequire(file) })
  const value = program.usesRunner ? throughRunner : HAS_SYNC_HOOKS ? extensions['.js'] : runCompiled
  for (const extension of ['.ts', '.tsx', '.cts', '.mts', '.jsx']) {
    // `require` tries each enumerable extension on a path that has none, as it does `.js` after tsc.
    const enumerable = extension === '.ts' || extension === '.tsx'
    if (extension in extensions) extensions[extension] = value
    else Object.defineProperty(extensions, extension, { value, enumerable, writable: true, configurable: true })
  }
}
