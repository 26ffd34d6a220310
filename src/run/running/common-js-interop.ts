import { type Exports, isObject } from '../../node/loaded-module.js'

const namespaces = new WeakMap<object, Exports>()
/** The `exports` objects whose getters `declare` has made. */
const declared = new WeakSet<object>()

/** What a debugger shows for an import that has no value yet. Unlike `undefined`, it can't pass for one. */
export const NOT_READ = Symbol('not read yet')

/** What tsc's CommonJS output does for imports and exports, for the files that tsc has not compiled. */
export class CommonJsInterop {
  readonly #exports: object
  readonly require: (specifier: string) => unknown

  constructor({ exports, require }: NodeJS.Module) {
    this.#exports = exports
    this.require = require
  }

  /** Defines the exports. As after tsc, a test can overwrite one, and it is `undefined` until it is initialized. */
  declare(readers: ReadonlyArray<readonly [name: string, read: () => unknown]>): void {
    Object.defineProperty(this.#exports, '__esModule', { value: true })
    declared.add(this.#exports)
    for (const [name, read] of readers) this.#define(name, read)
  }

  /** `export * from`. */
  passOn(source: unknown): void {
    if (!isObject(source)) return
    for (const name of Object.keys(source))
      if (name !== 'default' && !Object.hasOwn(this.#exports, name)) this.#define(name, () => source[name])
  }

  /** The value of an import, for a debugger. It calls no getter of a package, which may load a file or warn. */
  peek(exports: unknown, name: string | null, interop: boolean): unknown {
    const isWhole = name === 'default' && interop && !(isObject(exports) && exports.__esModule)
    if (name === null || isWhole) return exports
    if (!isObject(exports)) return NOT_READ
    const property = Object.getOwnPropertyDescriptor(exports, name)
    if (property?.get && declared.has(exports)) return exports[name]
    return property && 'value' in property ? property.value : NOT_READ
  }

  /** `import * as`, with `esModuleInterop`. */
  namespace(exports: unknown): unknown {
    if (!isObject(exports)) return { default: exports }
    if (exports.__esModule) return exports
    let namespace = namespaces.get(exports)
    if (!namespace) {
      namespace = { default: exports }
      for (const name of Object.keys(exports).filter((name) => name !== 'default'))
        Object.defineProperty(namespace, name, { enumerable: true, get: () => exports[name] })
      namespaces.set(exports, namespace)
    }
    return namespace
  }

  /** `import()`, under `module: commonjs`. */
  importer(interop: boolean): (specifier: unknown) => Promise<unknown> {
    return async (specifier) => {
      const exports = this.require(await `${specifier}`)
      return interop ? this.namespace(exports) : exports
    }
  }

  #define(name: string, read: () => unknown): void {
    Object.defineProperty(this.#exports, name, {
      enumerable: true,
      configurable: true,
      get() {
        try {
          return read()
        } catch {
          return undefined
        }
      },
      set(value: unknown) {
        Object.defineProperty(this, name, { value, writable: true })
      },
    })
  }
}
