// What a file exports at run time, found by following its export statements. No file is run.
import { isAbsolute } from 'node:path'
import type { Format } from '../../node/loaded-module.js'
import type { ExportStatements } from './statements.js'

export interface FileExports {
  /** Sorted, with `default` if it has one. */
  readonly names: readonly string[]
  /** The files whose text gave these names: itself, and those behind an `export *`. */
  readonly files: readonly string[]
  /** Whether the file declares the export so that it keeps its first value. */
  isConstant(name: string): boolean
  bindingOf(name: string): Binding
}

/** The variable that an export stands for, wherever it is declared. */
export interface Binding {
  readonly file: string
  /** `null` stands for the file's namespace. */
  readonly variable: string | null
  /** Whether it may be a copy of another file's. The text of CommonJS doesn't show where a value comes from. */
  readonly mayBeCopy: boolean
}

export interface ExportReader {
  statementsOf(file: string): ExportStatements
  /** Gives a real path, or a URL such as `node:fs`. It throws if there is no such module. */
  resolve(specifier: string, importer: string, format: Format): string
}

export function isSameBinding(a: Binding, b: Binding): boolean {
  return a.file === b.file && a.variable === b.variable
}

/** For a file whose names are known, but not its text. */
export function listedExports(file: string, names: readonly string[], variables: readonly string[] = []): FileExports {
  return {
    names,
    files: [],
    isConstant: (name) => !variables.includes(name),
    bindingOf: (variable) => ({ file, variable, mayBeCopy: true }),
  }
}

export function followExports(entry: string, reader: ExportReader): FileExports {
  const known = new Map<string, ExportStatements>()
  const statementsOf = (file: string): ExportStatements => {
    const statements = known.get(file) ?? (isAbsolute(file) ? reader.statementsOf(file) : ofBuiltIn(file))
    known.set(file, statements)
    return statements
  }
  const resolve = (specifier: string, file: string) => reader.resolve(specifier, file, statementsOf(file).format)
  const starredBy = (file: string) => statementsOf(file).stars.map((specifier) => resolve(specifier, file))

  /** There is none where two `export *` of an ES module give different bindings. Node then leaves the name out. */
  const bindingIn = (file: string, name: string | null, seen: Set<string>): Binding | 'ambiguous' | undefined => {
    if (name === null) return { file, variable: null, mayBeCopy: false }
    if (seen.has(`${file}\0${name}`)) return undefined
    seen.add(`${file}\0${name}`)
    const { named, format } = statementsOf(file)
    const own = named.get(name)
    if (own && 'variable' in own) return { file, variable: own.variable, mayBeCopy: format === 'commonjs' }
    if (own) {
      const source = resolve(own.specifier, file)
      return bindingIn(source, own.name, seen) ?? { file: source, variable: own.name, mayBeCopy: true }
    }
    const [first, ...others] = starredBy(file).flatMap((source) => bindingIn(source, name, seen) ?? [])
    if (first === undefined || first === 'ambiguous' || format === 'commonjs') return first
    return others.every((other) => other !== 'ambiguous' && isSameBinding(other, first)) ? first : 'ambiguous'
  }

  const { named } = statementsOf(entry)
  const files = new Set([entry])
  for (const file of files) for (const source of starredBy(file)) files.add(source)
  const names = new Set(named.keys())
  const counts = new Map<string, number>()
  for (const file of [...files].slice(1))
    for (const name of statementsOf(file).named.keys()) counts.set(name, (counts.get(name) ?? 0) + 1)
  for (const [name, count] of counts)
    if (name !== 'default' && (count === 1 || bindingIn(entry, name, new Set()) !== 'ambiguous')) names.add(name)

  return {
    names: [...names].sort(),
    files: [...files].filter((file) => isAbsolute(file)),
    isConstant(name) {
      const own = named.get(name)
      return own !== undefined && 'isConstant' in own && own.isConstant
    },
    bindingOf(name) {
      const binding = bindingIn(entry, name, new Set())
      return typeof binding === 'object' ? binding : { file: entry, variable: name, mayBeCopy: true }
    },
  }
}

function ofBuiltIn(url: string): ExportStatements {
  const names = Object.keys(process.getBuiltinModule(url) ?? {})
  const named = new Map(names.map((variable) => [variable, { variable, isConstant: false }]))
  return { format: 'module', named, stars: [] }
}
