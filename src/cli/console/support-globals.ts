import { join } from 'node:path'
import { SOURCE_EXTENSION } from '../../base/extensions.js'
import { isInNodeModules } from '../../base/paths.js'
import { CONTEXT } from '../../compile/compiled.js'
import { HELPERS } from '../../compile/engines/native.js'
import { tryResolve } from '../../compile/project/resolve.js'
import { importFile } from '../../run/load.js'
import { decorate } from '../../run/running/class-decoration.js'
import { helpers } from '../../run/running/helpers.js'

type Import = (specifier: string, options?: unknown) => Promise<unknown>

/** The globals that compiled input calls: for decorators, `using` and imports. */
export function supportGlobals(): Record<string, unknown> {
  return { [HELPERS]: helpers, [CONTEXT]: { decorate, importer } }
}

/** The REPL's own `import()` can't take a reloadable file, and on an old Node it finds no db.ts for './db.js'. */
function importer(importInNode: Import): Import {
  return (specifier, options) => {
    const file = tryResolve(String(specifier), join(process.cwd(), 'console.ts'), 'module')
    const isSource = file !== undefined && SOURCE_EXTENSION.test(file) && !isInNodeModules(file)
    return isSource ? importFile(file) : importInNode(specifier, options)
  }
}
