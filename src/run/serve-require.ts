// Makes a `require` that Node runs, as in a package or from `createRequire`, reach the runner's instances.
import { isAbsolute } from 'node:path'
import { groupOwning } from '../autoload/tracking/reload-group.js'
import { isInNodeModules } from '../base/paths.js'
import { interceptRequire, type Requirement } from '../node/common-js-loader.js'
import { otherRuntime } from '../node/other-runtimes.js'
import { forgetFailures } from './failures.js'
import { isInScope } from './hooks/scope.js'
import { EsModule } from './instances/es-module.js'
import { finder, importFile, isLeftToNode, requireFrom, requireModule, retrying } from './load.js'
import { noteRequire } from './node-tools.js'
import { warnOfStaleImport } from './ownership.js'
import { program } from './program.js'
import { instanceOf } from './registry.js'

let isServing = false

export function serveRequire(): void {
  if (isServing || otherRuntime) return
  isServing = true
  interceptRequire('require', answer)
  noteRequire()
}

function answer({ request, parent, isMain, resolve, proceed }: Requirement): unknown {
  const from = parent?.filename ?? undefined
  const isFromPackage = from !== undefined && isInNodeModules(from)
  // A package reaches the project's files only by their paths.
  if (isLeftToNode(request) || (isFromPackage && !isAbsolute(request))) return proceed()
  const importer = from === undefined ? undefined : instanceOf(from, groupOwning(from))
  if (importer && parent) return requireFrom(request, importer, parent, proceed)

  const file = isMain && !program.usesRunner ? undefined : resolve()
  if (file === undefined || !(isInScope(file) || groupOwning(file) || instanceOf(file, undefined))) return proceed()
  return retrying(() => {
    forgetFailures()
    finder.forgetIfEvicted(file, undefined)
    const module = finder.instanceFor(file, undefined)
    if (!module) return proceed()
    // Node takes a main module for CommonJS unless it is declared otherwise, but this one may await.
    if (isMain && module instanceof EsModule) return void importFile(file)
    if (isFromPackage) module.group?.noteGivenToPackage(file)
    else if (module.group) warnOfStaleImport(file, from)
    return requireModule(module, parent ?? null)
  })
}
