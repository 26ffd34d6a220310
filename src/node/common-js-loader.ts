import Module from 'node:module'
import { dirname } from 'node:path'
import { type PatchName, patch } from './patches.js'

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
export function interceptRequire(name: PatchName, intercept: (requirement: Requirement) => unknown): () => void {
  return patch(name, (load, args) => {
    const [request, parent, isMain] = args
    if (typeof request !== 'string' || Module.isBuiltin(request)) return load()
    const proceed = (instead = request) => {
      args[0] = instead
      return load()
    }
    const resolve = () => {
      try {
        return commonJsLoader._resolveFilename(request, parent)
      } catch {
        return undefined
      }
    }
    return intercept({ request, parent: parent ?? undefined, isMain: Boolean(isMain), resolve, proceed })
  })
}
