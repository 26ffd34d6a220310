import type { FileFacts } from '../../autoload/sources/module-source.js'
import { groupOwning } from '../../autoload/tracking/reload-group.js'
import { readText } from '../../base/disk/read-text.js'
import { needsCompiler, SOURCE_EXTENSION } from '../../base/extensions.js'
import { cacheKey } from '../../compile/cache.js'
import { compileCached, compiledForNode } from '../../compile/cached.js'
import { settingsFor } from '../../compile/settings.js'
import { isCompiledForNode } from '../hooks/scope.js'
import { filesRequestedBy, outlineOfFile } from '../static-imports.js'

/** It makes no script of a file: a test runner may be running its own, and would count both in its coverage. */
export const parsedFacts: FileFacts = {
  isTypesOnly: (file) => compiledAt(file).isBlank === true,
  importsOf(file) {
    if (!SOURCE_EXTENSION.test(file)) return []
    const outlineOf = needsCompiler(file) ? compiledAt : groupOwning(file) ? compiledForNode : outlineOfFile
    return filesRequestedBy(file, outlineOf(file))
  },
}

function compiledAt(file: string) {
  if (isCompiledForNode(file) && !groupOwning(file)) return compiledForNode(file)
  const [text, settings] = [readText(file), settingsFor(file)]
  return compileCached({ file, text, settings, key: cacheKey(file, text, settings.key) }).entry
}
