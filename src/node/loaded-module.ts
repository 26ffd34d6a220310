export type Format = 'module' | 'commonjs'

export type Exports = Record<string, unknown>

/** An evaluated file. `exports` is the module namespace, or for CommonJS whatever `module.exports` holds. */
export interface LoadedModule {
  readonly format: Format
  readonly exports: unknown
  /** Whether `module.exports` was assigned to, if its evaluator knows. */
  readonly wasReplaced?: boolean
}

export function isObject(value: unknown): value is Exports {
  return (typeof value === 'object' && value !== null) || typeof value === 'function'
}

export function createExports(): Exports {
  return Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } })
}

/** Gives `target` a live view of each export of `source` that it lacks, except the default. */
export function forwardExports(target: object, source: unknown): void {
  if (!isObject(source)) return
  for (const name of Object.keys(source)) {
    if (name === 'default' || name === '__esModule' || Object.hasOwn(target, name)) continue
    Object.defineProperty(target, name, { enumerable: true, configurable: true, get: () => source[name] })
  }
}

const namespaceViews = new WeakMap<object, Exports>()

/** What `import * as` gives for the module. */
export function namespaceOf({ format, exports }: LoadedModule): Exports {
  if (format === 'module') return exports as Exports
  if (!isObject(exports)) return Object.assign(createExports(), { default: exports })
  let view = namespaceViews.get(exports)
  if (!view) {
    view = Object.assign(createExports(), { default: exports })
    namespaceViews.set(exports, view)
  }
  if (!Array.isArray(exports)) forwardExports(view, exports)
  return view
}
