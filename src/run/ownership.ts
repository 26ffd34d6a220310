// Decides who evaluates a file, which is what keeps it to one instance. Node evaluates whatever it can, through the
// hooks if the file must be compiled. The runner takes what is reloadable, and what the hooks can't give Node.

import { extname, isAbsolute } from 'node:path'
import { groupOwning, type ReloadGroup } from '../autoload/tracking/reload-group.js'
import { needsCompiler, SOURCE_EXTENSION } from '../base/extensions.js'
import { isInNodeModules } from '../base/paths.js'
import { warnOnce } from '../base/warn.js'
import { compiledForNode } from '../compile/cached.js'
import { tryResolve } from '../compile/project/resolve.js'
import { tsconfigOf } from '../compile/project/tsconfig.js'
import { hasInstance } from '../node/bridge.js'
import { anyCopyHasFacade, hasFacade } from '../node/facade.js'
import { HAS_SYNC_HOOKS, hasHookThread, IMPORTS_NO_TYPESCRIPT } from '../node/features.js'
import { hasOthersHooks } from '../node/hook-thread.js'
import { legacyHooks } from '../node/old-node.js'
import { otherRuntime } from '../node/other-runtimes.js'
import { declaredFormat } from '../node/package-json.js'
import { nodeRequire, runsFromSource } from '../node/require.js'
import { installHooks } from './hooks/install.js'
import { claim, isInScope } from './hooks/scope.js'
import { warnIfBuildOutput } from './program/build-output.js'
import { program } from './program.js'
import { instanceOf } from './registry.js'

/** A group's files are the runner's too. */
export type Owner = ReloadGroup | 'runner' | 'node'

const owners = new Map<string, 'runner' | 'node'>()
const takenOver = new Set<string>()

/** How a file is reached: by the namespace or by code that Node runs, or by an `import` or `require` of the runner's. */
export type Reach = 'outside' | 'import' | 'require'

export function ownerOf(id: string, home: ReloadGroup | undefined, reach: Reach = 'outside'): Owner {
  if (!isAbsolute(id)) return 'node'
  const group = groupOwning(id, home)
  warnIfBuildOutput(id)
  // `node --watch` must hear of a file before we compile it, since that may fail. A Reloader needs no restart for its own.
  if (process.env.WATCH_REPORT_DEPENDENCIES && !group?.observers.size) process.send?.({ 'watch:require': [id] })
  if (group && !adopts(group, id)) return group
  const known = instanceOf(id, undefined) ? 'runner' : owners.get(id)
  if (known) return known
  if (!home && id in nodeRequire.cache) return 'node'
  // Compiled code in production is not looked into. It goes to Node, and comes back only if Node can't link it.
  if (reach === 'outside' && !runsFromSource() && !needsCompiler(id) && !isInScope(id)) return 'node'
  const isHooked = canLoadThroughHooks(id, reach)
  if ((!isHooked || home || takenOver.size > 0) && needsRunner(id, home, isHooked) && !nodeHas(id)) return 'runner'
  giveToNode(id, isHooked)
  return 'node'
}

/** Whether the hooks let Node load the file synchronously, with all that it imports. */
function canLoadThroughHooks(file: string, reach: Reach): boolean {
  if (program.usesRunner || otherRuntime) return false
  // A tool such as tsx has caches of its own, and would not share the instance that our hooks give Node.
  if (!program.isRegistered && ('.ts' in nodeRequire.extensions || hasOthersHooks())) return false
  if (HAS_SYNC_HOOKS) return true
  // An old Node has synchronous hooks only for `require`. And with no hook thread, `import()` can't load TypeScript.
  if (reach === 'import' || declaredFormat(file) === 'module' || !SOURCE_EXTENSION.test(file)) return false
  if (isInNodeModules(file) && !needsCompiler(file)) return false
  const { format, importsLater } = compiledForNode(file)
  return format === 'commonjs' && (program.isRegistered || !importsLater)
}

function giveToNode(file: string, isHooked: boolean): void {
  // On an old Node the answer depends on how the file is reached, until `require.cache` has it.
  if (HAS_SYNC_HOOKS || !isHooked) owners.set(file, 'node')
  if (!isInNodeModules(file)) legacyHooks?.leaveToNode(file)
  if (!isHooked || (isInNodeModules(file) && !needsCompiler(file))) return
  claim(file)
  installHooks()
}

/** As `ownerOf`, for a lasting file whose source Node is asking for. Its record of that load is no instance yet. */
export function claimFromNode(file: string): boolean {
  const known = instanceOf(file, undefined) ? 'runner' : owners.get(file)
  if (known || !program.usesRunner) return known === 'runner'
  const isRunners = needsCompiler(file) || (!(file in nodeRequire.cache) && needsRunner(file, undefined, false))
  owners.set(file, isRunners ? 'runner' : 'node')
  return isRunners
}

/** Gives the runner a file that Node has turned out unable to load. */
export function takeOver(file: string): void {
  owners.set(file, 'runner')
  takenOver.add(file)
}

/** A facade is no instance of Node's own. */
export function nodeHas(file: string): boolean {
  if (program.usesRunner && needsCompiler(file)) return false
  if (file in nodeRequire.cache) return true
  // Bun and Deno run all that is not reloadable. A reloadable file that they have imported is in `require.cache`.
  if (otherRuntime) return !groupOwning(file)
  // To ask is slow, and Node 20 by itself can't import TypeScript.
  if (IMPORTS_NO_TYPESCRIPT && needsCompiler(file) && !hasHookThread() && !anyCopyHasFacade(file)) return false
  return !hasFacade(file) && hasInstance(file)
}

function adopts({ adopted, modules }: ReloadGroup, file: string): boolean {
  if (!adopted || modules.has(file)) return false
  if (adopted.has(file)) return true
  if (!instanceOf(file, undefined) && !nodeHas(file)) return false
  adopted.add(file)
  warnOfStaleImport(file)
  return true
}

export function warnOfStaleImport(file: string, importer = 'code that is not reloaded'): void {
  groupOwning(file)?.keptOutside.add(file)
  warnOnce(
    `${file} is reloadable, but ${importer} imports it and will keep the old version after a reload. ` +
      'Read it from the namespace where it is used, or ignore the file. `typewerk check` lists every such import.',
    { code: 'TYPEWERK_STALE_IMPORT', subject: file },
  )
}

/**
 * Whether a file imports, at any remove, something of the runner's, so that the two must be linked as one graph.
 * Without the hooks, that is also all that must be compiled or is written in a way that Node refuses.
 */
function needsRunner(entry: string, home: ReloadGroup | undefined, isHooked: boolean): boolean {
  if (!isHooked && needsCompiler(entry)) return true
  const files = new Set([entry])
  for (const file of files) {
    if (isInNodeModules(file) || !SOURCE_EXTENSION.test(file) || owners.get(file) === 'node') continue
    home?.noteUnmanagedImport(file)
    const { requests, laterRequests, format, code } = compiledForNode(file)
    if (code && !isHooked) return true
    for (const specifier of [...requests.map((request) => request.specifier), ...laterRequests]) {
      // A bare specifier in JavaScript may be an alias or a workspace's source, which only a registered process expects.
      const isFollowed = program.isRegistered || needsCompiler(file) || '.#'.includes(specifier.charAt(0))
      const id = isFollowed ? tryResolve(specifier, file, format) : undefined
      if (id === undefined || !isAbsolute(id)) continue
      const lacksExtension = format === 'module' && specifier.startsWith('.') && !specifier.includes(extname(id))
      if (groupOwning(id, home) || takenOver.has(id)) return true
      if (!isHooked && (lacksExtension || needsCompiler(id) || isAlias(specifier, file))) return true
      files.add(id)
    }
  }
  // On an old Node, a hooked file may still require an ES module that only the runner can load.
  if (isHooked && !HAS_SYNC_HOOKS) return false
  for (const file of files) if (!instanceOf(file, undefined) && !owners.has(file)) giveToNode(file, isHooked)
  return false
}

function isAlias(specifier: string, importer: string): boolean {
  if (!program.isRegistered || specifier.startsWith('.') || isAbsolute(specifier)) return false
  return (tsconfigOf(importer)?.aliases(specifier) ?? []).some((path) => tryResolve(path, importer) !== undefined)
}
