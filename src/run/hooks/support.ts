// What a compiled file may call while Node runs it. It finds this on a global. See compile/lowering/for-node.ts.
import { dirname } from 'node:path'
import { readText } from '../../base/disk/read-text.js'
import { parseJson } from '../../base/text/json.js'
import { SUPPORT_KEY } from '../../compile/compiled.js'
import { importLater } from '../../node/as-importer.js'
import { commonJsLoader, newCommonJsModule } from '../../node/common-js-loader.js'
import { isWrittenAsEsModule } from '../../node/facade.js'
import type { Exports } from '../../node/loaded-module.js'
import { nodeRequire } from '../../node/require.js'
import { valuesOf } from '../common-js-exports.js'
import { program } from '../program.js'
import { decorate } from '../running/class-decoration.js'
import { ModuleContext } from '../running/context.js'
import { helpers } from '../running/helpers.js'
import { warnIfMetadataIsLost } from '../running/metadata.js'

const support = {
  helpers,
  decorate,
  warnIfMetadataIsLost,

  /** For CommonJS, which has no `import.meta` of its own. */
  contextFor(file: string): ModuleContext {
    return new ModuleContext({ file, query: '', import: (site) => importLater({ ...site, importer: file }) })
  },

  commonJsVariables(file: string): object {
    const module = newCommonJsModule(file)
    const require = process.getBuiltinModule('node:module').createRequire(file)
    return { exports: module.exports, require, module, __filename: file, __dirname: dirname(file) }
  },

  importJson(file: string, names: readonly string[]): Exports {
    // Node's own reader takes no UTF-16, which tsc would have converted.
    nodeRequire.cache[file] ??= Object.assign(newCommonJsModule(file), {
      exports: parseJson(file, readText(file)),
      loaded: true,
    })
    return valuesOf(nodeRequire(file), names)
  },

  importCommonJs(file: string, names: readonly string[]): Exports {
    const isMain = file === program.entry && !process.mainModule
    const exports = commonJsLoader._load(file, isMain ? null : undefined, isMain)
    return isWrittenAsEsModule(file, exports) ? exports : valuesOf(exports, names)
  },
}

export function provideSupport(): void {
  if (!(Symbol.for(SUPPORT_KEY) in globalThis))
    Object.defineProperty(globalThis, Symbol.for(SUPPORT_KEY), { value: support })
}
