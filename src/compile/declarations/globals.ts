// Finds the files that declare a global, such as `Promise`, or a module by name, as `declare module 'node:http'` does.
import { createRequire } from 'node:module'
import { dirname, join, resolve } from 'node:path'
import { fs } from '../../base/builtins.js'
import { disk, listIfReadable } from '../../base/disk/file-system.js'
import { untilReload } from '../../base/disk/until-reload.js'
import { isDeclarationFile, isTypeScript } from '../../base/extensions.js'
import { sha256 } from '../../base/hash.js'
import { ancestorsOf, childPath, isWithin } from '../../base/paths.js'
import { packageOf } from '../../node/package-json.js'
import { type Tsconfig, tsconfigOf } from '../project/tsconfig.js'
import { type InstalledTypeScript, typeScriptFor } from '../project/typescript.js'
import { packageTypesOf, tableAt } from './files.js'
import { GLOBAL, type Table } from './table.js'

/** The name of a global, or that of a module in quotes: `Promise`, `'node:http'`. */
export type GlobalName = string

/** Files, each with its text. */
type Texts = ReadonlyMap<string, string>

const byConfig = untilReload(() => new Map<Tsconfig, Globals>())

/** There are none for a file without a tsconfig. */
export function globalsFor(file: string): Globals | undefined {
  const config = tsconfigOf(file)
  if (config && !byConfig('').has(config)) byConfig('').set(config, new Globals(config, typeScriptFor(file)))
  return config && byConfig('').get(config)
}

/** What every file of one project can see without an import. */
export class Globals {
  readonly #config: Tsconfig
  readonly #typescript: InstalledTypeScript | undefined
  readonly #known = new Map<string, unknown>()

  constructor(config: Tsconfig, typescript: InstalledTypeScript | undefined) {
    this.#config = config
    this.#typescript = typescript
  }

  /**
   * The blocks that declare a name, in groups: those of `lib` and `types`, those of the project, and those of its other
   * packages. A group is read only when the caller asks for it, and most names are in the first.
   */
  *blocksOf(name: GlobalName): Generator<Table[]> {
    const groups = [() => this.#installed, () => this.#own, () => this.#ofDependencies]
    for (const [index, texts] of groups.entries())
      yield this.#once(`${index} ${name}`, () => mentioning(name, texts()).flatMap(([file]) => blocksIn(file, name)))
  }

  /** Whether the file comes with TypeScript, and so changes only with its version. */
  isLibrary(file: string): boolean {
    return this.#libraryDirectory !== undefined && isWithin(file, this.#libraryDirectory)
  }

  /** The file of the standard library that says what an array and a function are. */
  get basicLibrary(): Texts {
    return this.#once('basic', () => new Map([...this.#installed].filter(([file]) => file === this.#library('es5'))))
  }

  /** The project's own `.d.ts` files. */
  get declarationFiles(): string[] {
    return this.#ownFiles.filter(isDeclarationFile)
  }

  /** A hash that changes if a package is installed or, given a name, if a file of the project may have come to declare it. */
  stamp(name: GlobalName | null): string {
    return this.#once(`stamp ${name}`, () => {
      if (name === null) return sha256(JSON.stringify([this.#manifest, this.#typePackages.map(disk.realPath)]))
      // Only a `.d.ts` file can declare a module, which spares us reading the others.
      const texts = name.startsWith("'") ? withReferences(this.declarationFiles, this.#library) : this.#own
      return sha256(JSON.stringify([this.stamp(null), mentioning(name, texts)]))
    })
  }

  get #installed(): Texts {
    return this.#once('installed', () => {
      const { lib, noLib, target, types } = this.#config.options
      const isOld = Number.parseInt(this.#typescript?.version ?? '', 10) < 6
      const level = target?.toLowerCase().replace('es2015', 'es6') ?? (isOld ? 'es5' : 'esnext')
      const standard = level === 'es6' ? ['es2015', 'dom'] : level === 'es5' ? ['es5', 'dom'] : [`${level}.full`]
      const takesAll = types ? types.includes('*') : isOld
      const packages = [
        ...(takesAll ? this.#typePackages : []),
        ...(types ?? []).flatMap((name) => this.#placesOf(name)),
      ]
      return withReferences(
        [...(noLib ? [] : (lib ?? standard)).map(this.#library), ...this.#entriesOf(packages)],
        this.#library,
      )
    })
  }

  get #own(): Texts {
    return this.#once('own', () => withReferences(this.#ownFiles, this.#library))
  }

  /** Any import of a package brings its globals into the whole program. If none has, tsc fails, so we need not check. */
  get #ofDependencies(): Texts {
    return this.#once('dependencies', () => {
      const { dependencies, devDependencies, peerDependencies } = JSON.parse(this.#manifest ?? '{}') ?? {}
      const names = Object.keys({ ...dependencies, ...devDependencies, ...peerDependencies })
      return withReferences(this.#entriesOf([...this.#typePackages, ...names]), this.#library)
    })
  }

  get #ownFiles(): string[] {
    const visit = (directory: string): string[] =>
      listIfReadable(directory).flatMap(({ name, kind, target }) => {
        if (name.startsWith('.') || name === 'node_modules' || (target && kind === 'directory')) return []
        return kind === 'directory' ? visit(childPath(directory, name)) : childPath(directory, name)
      })
    return this.#once('files', () => {
      const all = this.#config.roots.flatMap((root) => (disk.kindOf(root) === 'file' ? root : visit(root)))
      return [...new Set(all)].filter((file) => isTypeScript(file) && this.#config.includes(file)).sort()
    })
  }

  get #typeRoots(): string[] {
    const directory = dirname(this.#config.path)
    const given = this.#config.options.typeRoots?.map((root) => resolve(directory, root))
    return given ?? [...ancestorsOf(directory)].map((ancestor) => join(ancestor, 'node_modules/@types'))
  }

  /** The directories in `node_modules/@types`, or in `typeRoots`. */
  get #typePackages(): string[] {
    return this.#typeRoots.flatMap((root) => listIfReadable(root).map(({ name }) => childPath(root, name)))
  }

  /** Where an entry of `types` may be. */
  #placesOf(name: string): string[] {
    return [this.#typeRoots.map((root) => join(root, name)).find((path) => disk.kindOf(path) === 'directory') ?? name]
  }

  #entriesOf(packages: readonly string[]): Array<string | undefined> {
    return packages.map((request) => packageTypesOf(request, this.#config.path))
  }

  get #manifest(): string | undefined {
    const directory = packageOf(dirname(this.#config.path))?.directory
    return directory && textOf(childPath(directory, 'package.json'))
  }

  readonly #library = (name: string): string | undefined => {
    const level = name.toLowerCase().replace('es6', 'es2015').replace('es7', 'es2016')
    return this.#libraryDirectory && childPath(this.#libraryDirectory, `lib.${level}.d.ts`)
  }

  get #libraryDirectory(): string | undefined {
    return this.#once('library', () => {
      const { directory, version = '' } = this.#typescript ?? {}
      if (directory === undefined || Number.parseInt(version, 10) < 7) return directory && join(directory, 'lib')
      try {
        const platform = `@typescript/typescript-${process.platform}-${process.arch}/package.json`
        return join(dirname(createRequire(join(directory, 'package.json')).resolve(platform)), 'lib')
      } catch {
        // TypeScript can't run without that package either, and says so when it is needed.
        return undefined
      }
    })
  }

  #once<T>(key: string, make: () => T): T {
    if (!this.#known.has(key)) this.#known.set(key, make())
    return this.#known.get(key) as T
  }
}

/** Reads these files, and all that their `/// <reference>` comments lead to. */
function withReferences(
  files: ReadonlyArray<string | undefined>,
  library: (name: string) => string | undefined,
): Texts {
  const texts = new Map<string, string>()
  const queue = new Set(files)
  for (const file of queue) {
    const text = file !== undefined && isTypeScript(file) ? textOf(file) : undefined
    if (file === undefined || text === undefined) continue
    texts.set(file, text)
    for (const [, kind, name = ''] of text.matchAll(/\/\/\/\s*<reference\s+(path|types|lib)\s*=\s*["']([^"']+)/g))
      queue.add(
        kind === 'lib' ? library(name) : kind === 'path' ? resolve(dirname(file), name) : packageTypesOf(name, file),
      )
  }
  return texts
}

/** Not `readText`: under `dev`, a save of any file that it has read would restart the program. */
function textOf(file: string): string | undefined {
  try {
    return fs.readFileSync(file, 'utf8')
  } catch {
    return undefined
  }
}

/** The files that are worth parsing for a name. The DOM's types alone would take half a second. */
function mentioning(name: GlobalName, texts: Texts): Array<[file: string, text: string]> {
  const escaped = name.replace(/[^\w']/g, '\\$&').replaceAll("'", `["']`)
  const pattern = new RegExp(
    `(?:interface|type|class|enum|var|let|const|function|namespace|module)\\s+${escaped}(?![\\w$])`,
  )
  const bare = name.replaceAll("'", '')
  return [...texts].filter(([, text]) => text.includes(bare) && pattern.test(text))
}

function blocksIn(file: string, name: GlobalName): Table[] {
  const blocks = tableAt(file)?.blocks ?? []
  if (name.startsWith("'")) return blocks.filter((block) => block.name === name)
  return blocks.filter((block) => block.name === GLOBAL && (block.declarations.has(name) || block.imports.has(name)))
}
