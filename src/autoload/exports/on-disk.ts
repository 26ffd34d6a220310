import { isAbsolute } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { disk } from '../../base/disk/file-system.js'
import { readText } from '../../base/disk/read-text.js'
import { needsCompiler, SOURCE_EXTENSION } from '../../base/extensions.js'
import { canResolveAsImport, resolveAsImport } from '../../node/as-importer.js'
import type { Format } from '../../node/loaded-module.js'
import { declaredFormat } from '../../node/package-json.js'
import { isToolingInUse, tooling } from '../tooling.js'
import type { ExportReader } from './file-exports.js'
import { exportStatementsIn } from './statements.js'

/**
 * Compiled JavaScript is read with a lexer and resolved by Node. The tooling takes source, and all that fails here: it
 * knows JSX and paths with no extension, and its errors show the place.
 */
export const READER_ON_DISK: ExportReader = {
  statementsOf(file) {
    if (needsCompiler(file)) return tooling().parsedFacts.statementsOf(file)
    if (!SOURCE_EXTENSION.test(file)) return { format: 'commonjs', named: new Map(), stars: [] }
    try {
      return exportStatementsIn(readText(file), declaredFormat(file))
    } catch {
      return tooling().parsedFacts.statementsOf(file)
    }
  },
  resolve: (specifier, importer, format) =>
    (!isToolingInUse() && resolveByNode(specifier, importer, format)) ||
    tooling().parsedFacts.resolve(specifier, importer, format),
}

function resolveByNode(specifier: string, importer: string, format: Format): string | undefined {
  try {
    if (format === 'module' && specifier.startsWith('.')) return idOf(new URL(specifier, pathToFileURL(importer)).href)
    if (format === 'module' && canResolveAsImport()) return idOf(resolveAsImport(specifier, importer))
    // webpack would warn of this call if it saw `createRequire` imported.
    const found = process.getBuiltinModule('node:module').createRequire(importer).resolve(specifier)
    return isAbsolute(found) || found.startsWith('node:') ? found : `node:${found}`
  } catch {
    return undefined
  }
}

function idOf(url: string): string | undefined {
  if (!url.startsWith('file:')) return url
  const path = fileURLToPath(url)
  return disk.kindOf(path) === 'file' ? disk.realPath(path) : undefined
}
