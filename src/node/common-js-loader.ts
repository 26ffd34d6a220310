import Module from 'node:module'
import { dirname } from 'node:path'
import { codeOf } from '../base/errors.js'

/** Undocumented, but tools have patched these for a decade, and Node keeps them for that. */
export const commonJsLoader = Module as unknown as {
  _load(request: string, parent: Module | null | undefined, isMain?: boolean): unknown
  _resolveFilename(request: string, parent: Module | null | undefined, ...rest: unknown[]): string
  runMain(main?: string): void
  prototype: { load(file: string): void; _compile(source: string, file: string, ...rest: unknown[]): unknown }
  _nodeModulePaths(directory: string): string[]
}

/** What a CommonJS file has as `module`. */
export function newCommonJsModule(file: string): Module {
  return Object.assign(new Module(file), { filename: file, paths: commonJsLoader._nodeModulePaths(dirname(file)) })
}

export interface Requirement {
  readonly request: string
  /** There is none when `import` loads a CommonJS file. */
  readonly parent: Module | undefined
  readonly isMain: boolean
  /** Node's answer, if it has one. */
  resolve(): string | undefined
  /** Leaves it to Node, perhaps under another name. */
  proceed(request?: string): unknown
}

/** Sends each `require` of the process through `intercept`. */
export function interceptRequire(intercept: (requirement: Requirement) => unknown): void {
  const load = commonJsLoader._load
  commonJsLoader._load = function (request, parent, ...rest) {
    const proceed = (instead = request) => load.call(this, instead, parent, ...rest)
    if (typeof request !== 'string' || Module.isBuiltin(request)) return proceed()
    const resolve = () => {
      try {
        return commonJsLoader._resolveFilename(request, parent)
      } catch {
        return undefined
      }
    }
    return intercept({ request, parent: parent ?? undefined, isMain: Boolean(rest[0]), resolve, proceed })
  }
}

/** Has `find` answer for each file that `require` can't find by itself. */
export function resolveOtherwise(find: (request: string, importer: string | undefined) => string | undefined): void {
  const resolveFilename = commonJsLoader._resolveFilename
  commonJsLoader._resolveFilename = function (request, parent, ...rest) {
    try {
      return resolveFilename.call(this, request, parent, ...rest)
    } catch (error) {
      const found = codeOf(error) === 'MODULE_NOT_FOUND' ? find(request, parent?.filename ?? undefined) : undefined
      if (found === undefined) throw error
      return found
    }
  }
}
