// What the text of the project's files says about the packages that the program will load.
import { isAbsolute } from 'node:path'
import { readText } from '../../base/disk/read-text.js'
import { needsCompiler, SOURCE_EXTENSION } from '../../base/extensions.js'
import { isInNodeModules } from '../../base/paths.js'
import { compiledForNode } from '../../compile/cached.js'
import { tryResolve } from '../../compile/project/resolve.js'
import { parseSource } from '../../compile/syntax/parse.js'
import { hasFlag } from '../../node/hook-thread.js'
import type { Format } from '../../node/loaded-module.js'
import { outlineOfFile } from '../../run/static-imports.js'

/** What a file asks for, resolved: at its top level, and by a call that it may never make. */
interface Imports {
  readonly format: Format
  readonly atOnce: readonly string[]
  readonly later: readonly string[]
}

const NONE: Imports = { format: 'commonjs', atOnce: [], later: [] }

export class ProjectImports {
  readonly #byFile = new Map<string, Imports>()
  readonly #entry: string
  /** The entry, and the files of the last run that no other leads to, such as those that a loader finds. */
  readonly #roots: string[] = []

  constructor(entry: string, files: readonly string[]) {
    this.#entry = entry
    for (const file of [entry, ...files]) {
      if (this.#byFile.has(file)) continue
      this.#roots.push(file)
      const reached = new Set([file])
      for (const each of reached) {
        const { atOnce, later } = this.#of(each)
        for (const id of [...atOnce, ...later]) if (isOwn(id) && !this.#byFile.has(id)) reached.add(id)
      }
    }
  }

  /** Compiles these files, and gives whether their imports have changed. One that doesn't compile keeps what it had. */
  update(files: readonly string[]): boolean {
    const changed = files.filter((file) => {
      const [then, now] = [this.#byFile.get(file), importsOf(file)]
      if (now) this.#byFile.set(file, now)
      return then && now && JSON.stringify(then) !== JSON.stringify(now)
    })
    return changed.length > 0
  }

  /** The packages and built-in modules that are linked before any code runs: those that the entry reaches by `import` statements. */
  linkedAtStart(): string[] {
    if (hasPreloads()) return []
    const seen = new Set<string>()
    this.#walk(this.#entry, seen, (imports) => imports.format === 'module')
    return [...seen].filter((id) => !isOwn(id))
  }

  /** In their order, the moments at which each package is first loaded, and at which a file that imports it first runs. */
  order(): string[] {
    const [moments, seen, roots] = [new Set<string>(), new Set<string>(), new Set(this.#roots)]
    const onDone = (id: string) => {
      if (isInNodeModules(id)) moments.add(`load ${id}`)
      if (!isOwn(id)) return
      const { atOnce, later } = this.#of(id)
      for (const imported of atOnce) if (isInNodeModules(imported)) moments.add(`use ${imported}`)
      for (const imported of later) roots.add(imported)
    }
    for (const root of roots) this.#walk(root, seen, () => true, onDone)
    return [...moments]
  }

  /** Depth first, as modules are evaluated. It keeps its own stack, since a chain of imports may be thousands long. */
  #walk(root: string, seen: Set<string>, enters: (imports: Imports) => boolean, onDone?: (id: string) => void): void {
    const stack: Array<readonly [id: string, isDone: boolean]> = [[root, false]]
    for (let top = stack.pop(); top; top = stack.pop()) {
      const [id, isDone] = top
      if (isDone) onDone?.(id)
      if (seen.has(id)) continue
      seen.add(id)
      stack.push([id, true])
      if (isOwn(id) && enters(this.#of(id)))
        for (const next of this.#of(id).atOnce.toReversed()) stack.push([next, false])
    }
  }

  #of(file: string): Imports {
    const imports = this.#byFile.get(file) ?? importsOf(file) ?? NONE
    this.#byFile.set(file, imports)
    return imports
  }
}

function isOwn(id: string): boolean {
  return isAbsolute(id) && !isInNodeModules(id)
}

/** The user's preloads run before the entry is linked. The first two arguments are our own preload. */
function hasPreloads(): boolean {
  return hasFlag('import') || process.execArgv.slice(2).some((flag) => flag === '-r' || flag.startsWith('--require'))
}

/** This compiles the file, and the cache keeps the result. The text is read again when the program needs it. */
function importsOf(file: string): Imports | undefined {
  if (!SOURCE_EXTENSION.test(file)) return undefined
  try {
    const { format, requests, laterRequests } = needsCompiler(file) ? outlineOfFile(file) : compiledForNode(file)
    const resolved = (specifiers: readonly string[], as: Format) =>
      specifiers.flatMap((specifier) => tryResolve(specifier, file, as) ?? [])
    const specifiers = requests.map(({ specifier }) => specifier)
    const later = [...resolved(laterRequests, 'commonjs'), ...resolved(dynamicImportsOf(file), 'module')]
    return { format, atOnce: resolved(specifiers, format), later }
  } catch {
    return undefined
  }
}

/** A computed specifier gives text that resolves to nothing. */
function dynamicImportsOf(file: string): string[] {
  const text = readText(file)
  if (!text.includes('import(')) return []
  const { dynamicImports } = parseSource(file, text, true).module
  return dynamicImports.map(({ moduleRequest: { start, end } }) => text.slice(start + 1, end - 1))
}
