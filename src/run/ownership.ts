// Decides who evaluates a file, which is what keeps it to one instance. The runner takes what is reloadable, and what
// Node can't load synchronously. Node keeps the rest, and whatever it already has.
import { extname, isAbsolute } from 'node:path'
import { groupOwning, type ReloadGroup } from '../autoload/tracking/reload-group.js'
import { needsCompiler, SOURCE_EXTENSION } from '../base/extensions.js'
import { isInNodeModules } from '../base/paths.js'
import { outlineCached } from '../compile/cached.js'
import { tryResolve } from '../compile/project/resolve.js'
import { tsconfigOf } from '../compile/project/tsconfig.js'
import { hasInstance } from '../node/bridge.js'
import { anyCopyHasFacade, hasFacade } from '../node/facade.js'
import { hasHookThread, IMPORTS_NO_TYPESCRIPT } from '../node/features.js'
import { otherRuntime } from '../node/other-runtimes.js'
import { nodeRequire, runsFromSource } from '../node/require.js'
import { program } from './program.js'
import { instanceOf } from './registry.js'

/** A group's files are the runner's too. */
export type Owner = ReloadGroup | 'runner' | 'node'

const owners = new Map<string, 'runner' | 'node'>()

export function ownerOf(id: string, home: ReloadGroup | undefined, importedByRunner = false): Owner {
  if (!isAbsolute(id)) return 'node'
  const group = groupOwning(id, home)
  if (group && !adopts(group, id)) return group
  const known = instanceOf(id, undefined) ? 'runner' : owners.get(id)
  if (known) return known
  // Compiled code in production is not looked into. It goes to Node, and comes back only if Node can't link it.
  const looksFirst = importedByRunner || runsFromSource()
  if ((needsCompiler(id) || (looksFirst && needsRunner(id, home))) && !nodeHas(id)) return 'runner'
  if (looksFirst || needsCompiler(id)) owners.set(id, 'node')
  return 'node'
}

/** As `ownerOf`, for a lasting file whose source Node is asking for. Its record of that load is no instance yet. */
export function claimFromNode(file: string): boolean {
  const known = instanceOf(file, undefined) ? 'runner' : owners.get(file)
  if (known) return known === 'runner'
  const isRunners = needsCompiler(file) || (!(file in nodeRequire.cache) && needsRunner(file, undefined))
  owners.set(file, isRunners ? 'runner' : 'node')
  return isRunners
}

/** Gives the runner a file that Node has turned out unable to load. */
export function takeOver(file: string): void {
  owners.set(file, 'runner')
}

/** A facade is no instance of Node's own. */
export function nodeHas(file: string): boolean {
  if (program.isRegistered && needsCompiler(file)) return false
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

const warned = new Set<string>()

export function warnOfStaleImport(file: string, importer = 'code that is not reloaded'): void {
  groupOwning(file)?.keptOutside.add(file)
  if (warned.has(file)) return
  warned.add(file)
  process.emitWarning(
    `${file} is reloadable, but ${importer} imports it and will keep the old version after a reload. ` +
      'Read it from the namespace where it is used, or ignore the file. `typewerk check` lists every such import.',
    { code: 'TYPEWERK_STALE_IMPORT' },
  )
}

/**
 * Whether a project's JavaScript file imports, at any remove, something of the runner's, of which Node would make a
 * second copy, or is written in a way that Node refuses.
 */
function needsRunner(entry: string, home: ReloadGroup | undefined): boolean {
  const files = new Set([entry])
  for (const file of files) {
    if (isInNodeModules(file) || !SOURCE_EXTENSION.test(file) || owners.get(file) === 'node') continue
    home?.noteUnmanagedImport(file)
    const outline = outlineIfReadable(file)
    if (!outline) continue
    const { requests, laterRequests, format, mixesFormats } = outline
    if (mixesFormats) return true
    for (const specifier of [...requests.map((request) => request.specifier), ...laterRequests]) {
      // A bare specifier may be an alias or a workspace's TypeScript, which only a registered process expects.
      const isFollowed = program.isRegistered || '.#'.includes(specifier.charAt(0))
      const id = isFollowed ? tryResolve(specifier, file, format) : undefined
      if (id === undefined || !isAbsolute(id)) continue
      const lacksExtension = format === 'module' && specifier.startsWith('.') && !specifier.includes(extname(id))
      if (lacksExtension || needsCompiler(id) || groupOwning(id, home) || isAlias(specifier, file)) return true
      files.add(id)
    }
  }
  for (const file of files) if (!instanceOf(file, undefined) && !owners.has(file)) owners.set(file, 'node')
  return false
}

function isAlias(specifier: string, importer: string): boolean {
  if (!program.isRegistered || specifier.startsWith('.') || isAbsolute(specifier)) return false
  return (tsconfigOf(importer)?.aliases(specifier) ?? []).some((path) => tryResolve(path, importer) !== undefined)
}

function outlineIfReadable(file: string) {
  try {
    return outlineCached(file)
  } catch {
    // Too large or unreadable for us, which is Node's to judge.
    return undefined
  }
}
