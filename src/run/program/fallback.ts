import { pathOfDependency } from '../../base/on-demand.js'
import { isInNodeModules } from '../../base/paths.js'
import { unloadableCompiler } from '../../compile/native-check.js'
import { hasInstance, importNow, siteOf } from '../../node/bridge.js'
import { interceptRequire } from '../../node/common-js-loader.js'
import { missingInternal } from '../../node/internals.js'
import { otherRuntime } from '../../node/other-runtimes.js'
import { FALLBACK_VARIABLE, nodeRequire } from '../../node/require.js'

/** `typewerk run` asks twice: to choose Node's flags, and again as it registers. */
let hasChecked = false

/** Whether the program must run under tsx. The first process to find that out says so. */
export function needsTsx(): boolean {
  if (otherRuntime) return false
  if (process.env[FALLBACK_VARIABLE]) return true
  if (hasChecked) return false
  hasChecked = true
  const internal = missingInternal()
  const compiler = internal === undefined ? unloadableCompiler() : undefined
  if (internal !== undefined) fallBack(`Node ${process.version} has no ${internal}`, 'Upgrade Typewerk')
  if (compiler !== undefined) fallBack(`the native compiler ${compiler} can't be loaded`, 'Install your packages again')
  return (internal ?? compiler) !== undefined
}

/** Makes this process, its threads and its children run under tsx. */
export function fallBack(reason: string, remedy: string): void {
  if (process.env[FALLBACK_VARIABLE]) return
  process.env[FALLBACK_VARIABLE] = '1'
  console.error(`typewerk: ${reason}, so tsx runs the code, with no reloading and no decorator metadata. ${remedy}.`)
}

export function registerTsx(tsconfig: string | undefined): void {
  if (tsconfig) process.env.TSX_TSCONFIG_PATH ??= tsconfig
  nodeRequire(pathOfDependency('tsx'))
  if (missingInternal()) return
  // tsx's `require` makes a second copy of a file that has been imported, and the setup module would then run twice.
  interceptRequire('requireUnderTsx', ({ resolve, proceed, isMain }) => {
    const file = isMain ? undefined : resolve()
    const isOurs = file !== undefined && !isInNodeModules(file) && !(file in nodeRequire.cache)
    return isOurs && hasInstance(file) ? importNow(siteOf(file)) : proceed()
  })
}
