import type { ExportReader } from '../../autoload/exports/file-exports.js'
import { type ExportStatements, exportStatementsIn } from '../../autoload/exports/statements.js'
import type { FileFacts } from '../../autoload/sources/module-source.js'
import { groupOwning } from '../../autoload/tracking/reload-group.js'
import { readText } from '../../base/disk/read-text.js'
import { needsCompiler, SOURCE_EXTENSION } from '../../base/extensions.js'
import { cacheKey } from '../../compile/cache.js'
import { compileCached, compiledForNode } from '../../compile/cached.js'
import { resolve } from '../../compile/project/resolve.js'
import { settingsFor } from '../../compile/settings.js'
import { isCompiledForNode } from '../hooks/scope.js'
import { filesRequestedBy, outlineOfFile } from '../static-imports.js'

/** It makes no script of a file: a test runner may be running its own, and would count both in its coverage. */
export const parsedFacts: Omit<FileFacts, 'exportsOf'> & ExportReader = {
  isTypesOnly: (file) => compiledAt(file).isBlank === true,
  importsOf(file) {
    if (!SOURCE_EXTENSION.test(file)) return []
    const outlineOf = needsCompiler(file) ? compiledAt : groupOwning(file) ? compiledForNode : outlineOfFile
    return filesRequestedBy(file, outlineOf(file))
  },
  statementsOf,
  resolve: (specifier, importer, format) => resolve(specifier, importer, format).id,
}

/** By file. A reload scans each barrel again, and most have the text that they had. */
const lexed = new Map<string, { text: string; settingsKey: string; statements: ExportStatements }>()

/** The compiled code is read, since only the compiler knows which of a file's exports are types. */
function statementsOf(file: string): ExportStatements {
  const [text, settingsKey] = [readText(file), settingsFor(file).key]
  const known = lexed.get(file)
  if (known?.text === text && known.settingsKey === settingsKey) return known.statements
  const { code, format, declarationsUsed } = compiledForNode(file, text)
  // JavaScript that needs no change comes back empty, and so does JavaScript with a syntax error, which this throws.
  const statements = code ? exportStatementsIn(code, format) : exportStatementsIn(text, compiledAt(file).format)
  if (!declarationsUsed) lexed.set(file, { text, settingsKey, statements })
  return statements
}

function compiledAt(file: string) {
  if (isCompiledForNode(file) && !groupOwning(file)) return compiledForNode(file)
  const [text, settings] = [readText(file), settingsFor(file)]
  return compileCached({ file, text, settings, key: cacheKey(file, text, settings.key) }).entry
}
