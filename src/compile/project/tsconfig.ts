import { basename, dirname, resolve } from 'node:path'
import type { FileMatcher, TsConfigJson, TsConfigResult } from 'get-tsconfig'
import { sourceDisk } from '../../base/disk/file-system.js'
import { wasAbsent } from '../../base/disk/held.js'
import { readText } from '../../base/disk/read-text.js'
import { untilReload } from '../../base/disk/until-reload.js'
import { TypewerkError } from '../../base/errors.js'
import { onDemand } from '../../base/on-demand.js'
import { childPath, isInNodeModules, isWithin } from '../../base/paths.js'
import { parseJson } from '../../base/text/json.js'

export interface Tsconfig {
  readonly path: string
  readonly options: TsConfigJson.CompilerOptions
  /** The config and all that it extends, each with the text it had when it was parsed. */
  readonly sources: ReadonlyMap<string, string>
  readonly references: readonly string[]
  /** Where `paths` and `baseUrl` say that a bare specifier may be. */
  aliases(specifier: string): string[]
  includes(file: string): boolean
}

let named: string | undefined

/** Puts a config in the place of the nearest one, except for files of other projects that it doesn't include. */
export function useTsconfig(path: string): void {
  named = path
}

/** The config of the project that a file belongs to: the nearest one, or the one it references for that file. */
export function tsconfigOf(file: string): Tsconfig | undefined {
  const nearest = (named && namedConfigFor(file, named)) || nearestConfig(dirname(file))
  if (!nearest || nearest.references.length === 0) return nearest
  return projectIncluding(file, nearest, new Set()) ?? nearest
}

function namedConfigFor(file: string, path: string): Tsconfig | undefined {
  if (isInNodeModules(file)) return undefined
  const config = configAt(path)
  const own = nearestPath(dirname(file))
  return own === undefined || isWithin(path, dirname(own)) || config?.includes(file) ? config : undefined
}

function nearestConfig(directory: string): Tsconfig | undefined {
  const path = nearestPath(directory)
  return path === undefined ? undefined : configAt(path)
}

const nearestPath: (directory: string) => string | undefined = untilReload((directory) => {
  // The application's config says nothing about its dependencies.
  if (basename(directory) === 'node_modules') return undefined
  const path = childPath(directory, 'tsconfig.json')
  if (!wasAbsent(directory, 'tsconfig.json') && sourceDisk.kindOf(path) === 'file') return path
  return dirname(directory) === directory ? undefined : nearestPath(dirname(directory))
})

function projectIncluding(file: string, config: Tsconfig, seen: Set<string>): Tsconfig | undefined {
  seen.add(config.path)
  for (const reference of config.references) {
    const path = sourceDisk.kindOf(reference) === 'directory' ? childPath(reference, 'tsconfig.json') : reference
    if (seen.has(path) || sourceDisk.kindOf(path) !== 'file') continue
    const referenced = configAt(path)
    const project = referenced && projectIncluding(file, referenced, seen)
    if (project) return project
  }
  return config.includes(file) ? config : undefined
}

const parsed = new Map<string, Tsconfig>()

const configAt = untilReload((path): Tsconfig | undefined => {
  const known = parsed.get(path)
  const unchanged = ([file, text]: [string, string]) => sourceDisk.kindOf(file) === 'file' && readText(file) === text
  if (known && [...known.sources].every(unchanged)) return known
  try {
    const config = parse(path)
    parsed.set(path, config)
    return config
  } catch (cause) {
    // A published config often extends one that was only a dev dependency.
    if (isInNodeModules(path)) return undefined
    if (cause instanceof TypewerkError || cause instanceof SyntaxError) throw cause
    const reason = (cause as Error).message
    throw new TypewerkError('TYPEWERK_TSCONFIG', `can't read ${path}: ${reason}\n  Mend it; tsc --showConfig helps`, {
      cause,
    })
  }
})

/** get-tsconfig asks its cache before the disk. Answering there decodes as tsc does, and shows what was read. */
class Reader extends Map<string, string> {
  readonly sources = new Map<string, string>()
  /** get-tsconfig puts an error of its own, with no place in it, in the stead of this one. */
  #failure: unknown

  override get(key: string): string | undefined {
    const file = /^readFileSync:(.*):utf8$/s.exec(key)?.[1]
    if (file === undefined) return super.get(key)
    const text = readText(file)
    try {
      // Its parser skips what it doesn't understand, which would drop options without a word.
      parseJson(file, withoutJsoncSyntax(text).trimEnd() || '{}')
    } catch (error) {
      this.#failure = error
      throw error
    }
    this.sources.set(resolve(file), text)
    return text
  }

  parse(path: string): TsConfigResult['config'] {
    try {
      return onDemand('get-tsconfig').parseTsconfig(path, this)
    } catch (error) {
      throw this.#failure ?? error
    }
  }
}

/** Blanks comments and trailing commas. Every position stays where it was. */
function withoutJsoncSyntax(text: string): string {
  const blank = (match: string) => (match.startsWith('"') ? match : match.replace(/./g, ' '))
  return text
    .replace(/"(?:\\.|[^"\\])*"|\/\/.*|\/\*[\s\S]*?\*\//g, blank)
    .replace(/"(?:\\.|[^"\\])*"|,(?=\s*[\]}])/g, blank)
}

function parse(path: string): Tsconfig {
  const { createPathsMatcher, createFilesMatcher } = onDemand('get-tsconfig')
  const reader = new Reader()
  const result: TsConfigResult = { path, config: reader.parse(path) }
  // A null clears what an extended config has set.
  const options = result.config.compilerOptions ?? {}
  for (const [name, value] of Object.entries(options)) if (value === null) Reflect.deleteProperty(options, name)
  const matchPaths = createPathsMatcher(result)
  let matchFile: FileMatcher | undefined
  return {
    path,
    options,
    sources: reader.sources,
    references: (result.config.references ?? []).map((reference) => resolve(dirname(path), reference.path)),
    aliases: (specifier) => matchPaths?.(specifier).map((alias) => resolve(alias)) ?? [],
    includes(file) {
      matchFile ??= createFilesMatcher(result)
      return matchFile(file) !== undefined
    },
  }
}
