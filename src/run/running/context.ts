import { dirname, isAbsolute } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { Attributes, Request } from '../../compile/compiled.js'
import { tryResolve } from '../../compile/project/resolve.js'
import { resolveAsImport } from '../../node/as-importer.js'
import { HAS_IMPORT_ASSERTIONS } from '../../node/features.js'
import { type Exports, isObject } from '../../node/loaded-module.js'
import type { Getter } from '../language/record.js'
import { program } from '../program.js'
import { decorate } from './class-decoration.js'
import { helpers } from './helpers.js'

/** What a debugger shows for an import that has no value yet. Unlike `undefined`, it can't pass for one. */
const NOT_READ = Symbol('not read yet')

/** What a context needs of its module. */
export interface ContextOwner {
  readonly file: string
  readonly query: string
  import(request: Request): Promise<Exports>
  /** Takes the getters of the exported variables. */
  link?(exports: readonly Getter[]): void
  didAssignExport?(): void
}

/** The value of `__tw` in compiled code. The calls are written by compile/lowering/. */
export class ModuleContext {
  /** Each reads one of the file's imports. */
  imports: readonly Getter[] = []
  readonly #owner: ContextOwner
  #setImports: ((values: unknown[]) => void) | undefined
  #meta: object | undefined

  constructor(owner: ContextOwner) {
    this.#owner = owner
  }

  link(exports: readonly Getter[], setImports?: (values: unknown[]) => void): void {
    this.#owner.link?.(exports)
    this.#setImports = setImports
  }

  /** Gives the variable of each import its present value, for a debugger and for `eval`. */
  showImports(): void {
    this.#setImports?.(this.imports.map(valueOrNotRead))
  }

  get import(): (specifier: unknown, options?: unknown) => Promise<Exports> {
    return async (specifier, options) =>
      this.#owner.import({ specifier: `${specifier}`, attributes: attributesIn(options) })
  }

  get meta(): object {
    const { file, query } = this.#owner
    this.#meta ??= Object.assign(Object.create(null), {
      dirname: dirname(file),
      filename: file,
      ...((import.meta as { main?: boolean }).main !== undefined && { main: file === program.entry && !query }),
      resolve: (specifier: unknown) => resolveForMeta(`${specifier}`, file),
      url: pathToFileURL(file).href + query,
    })
    return this.#meta as object
  }

  live<T>(value?: T): T | undefined {
    this.#owner.didAssignExport?.()
    return value
  }

  /** Stands for an import that is assigned to. */
  constant(index: number): { value: unknown } {
    const get = this.imports[index] as Getter
    return {
      get value() {
        return get()
      },
      set value(_) {
        throw new TypeError('Assignment to constant variable.')
      },
    }
  }

  nameDefault(value: object): void {
    Object.defineProperty(value, 'name', { value: 'default' })
  }

  get decorate(): typeof decorate {
    return decorate
  }

  get helpers(): object {
    return helpers
  }
}

/** In a cycle, an import may not be initialized yet. */
function valueOrNotRead(get: Getter): unknown {
  try {
    return get()
  } catch {
    return NOT_READ
  }
}

function attributesIn(options: unknown): Attributes | undefined {
  if (options === undefined) return undefined
  if (!isObject(options)) throw new TypeError('The second argument of import() must be an object')
  const given = options.with === undefined && HAS_IMPORT_ASSERTIONS ? options.assert : options.with
  if (given === undefined) return undefined
  if (!isObject(given)) throw new TypeError("The 'with' option must be an object")
  const entries = Object.entries(given)
  if (entries.some(([, value]) => typeof value !== 'string'))
    throw new TypeError('Import attribute values must be strings')
  return entries.length > 0 ? (Object.fromEntries(entries) as Attributes) : undefined
}

/** Node's answer, unless only our way of resolving finds the file. */
function resolveForMeta(specifier: string, file: string): string {
  const id = specifier.endsWith('/') ? undefined : tryResolve(specifier, file, 'module')
  if (id === undefined || !isAbsolute(id)) return resolveAsImport(specifier, file)
  const { search, hash } = specifier.startsWith('.') ? new URL(specifier, 'file:///') : { search: '', hash: '' }
  return pathToFileURL(id).href + search + hash
}
