import { readText } from '../../base/disk/read-text.js'
import { isTypeScript } from '../../base/extensions.js'
import { isObject, type LoadedModule } from '../../node/loaded-module.js'
import { lexCommonJs } from '../exports/statements.js'

/** The named export, else the default, else a replaced `module.exports`. An export counts even if it is `undefined`. */
export function expectedExport(module: LoadedModule, cname: string, file: string): { value: unknown } | undefined {
  const { format, exports } = module
  if (!isObject(exports)) return { value: exports }
  const isBuiltIn = typeof exports === 'function' && ['name', 'length', 'prototype'].includes(cname)
  if (Object.hasOwn(exports, cname) && !isBuiltIn) return { value: exports[cname] }
  if (Object.hasOwn(exports, 'default')) return { value: exports.default }
  return format === 'commonjs' && !exports.__esModule && (module.wasReplaced ?? wasReplaced(exports, file))
    ? { value: exports }
    : undefined
}

/** One export of a file under `asBarrel`. The box follows the variable, as an import does. */
export function barrelExport({ format, exports }: LoadedModule, name: string): { readonly value: unknown } | undefined {
  if (isObject(exports) && name in exports) {
    return {
      get value() {
        return exports[name]
      },
    }
  }
  return format === 'commonjs' && name === 'default' ? { value: exports } : undefined
}

export function exportNames({ exports }: LoadedModule): string[] {
  return isObject(exports)
    ? Object.keys(exports)
        .filter((name) => name !== '__esModule')
        .sort()
    : []
}

/** Whether the file assigns to `module.exports`. Node keeps no record of that, so for a plain object the text is read. */
function wasReplaced(exports: object, file: string): boolean {
  if (Object.getPrototypeOf(exports) !== Object.prototype) return true
  try {
    const found = lexCommonJs(readText(file))
    // It doesn't know TypeScript's `export =`.
    const isAssigned = isTypeScript(file) && found.exports.length === 0 && Object.keys(exports).length > 0
    return isAssigned || found.isReplaced
  } catch {
    // In a bundle the text is gone.
    return true
  }
}
