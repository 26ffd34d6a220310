import { basename, dirname, resolve } from 'node:path'
import type { FileMatcher, TsConfigJson, TsConfigResult } from 'get-tsconfig'
import { sourceDisk } from '../../base/disk/file-system.js'
import { wasAbsent } from '../../base/disk/held.js'
import { readText } from '../../base/disk/read-text.js'
import { sourceEvents } from '../../base/disk/source-events.js'
import { untilReload } from '../../base/disk/until-reload.js'
import { TypewerkError } from '../../base/errors.js'
import { onDemand } from '../../base/on-demand.js'
import { childPath, findUpwards, isInNodeModules, isWithin } from '../../base/paths.js'
import { parseJson } from '../../base/text/json.js'

export interface Tsconfig {
  readonly path: string
  readonly options: TsConfigJson.CompilerOptions
  /** The config and all that it extends, each with the text it had when it was parsed. */
  readonly sources: ReadonlyMap<string, string>
  readonly references: readonly string[]
  /** The files and directories under which `files` and `include` can match. */
  readonly roots: readonly string[]
  /** Where `paths` and `baseUrl` say that a bare specifier may be. */
  aliases(specifier: string): string[]
  includes(file: string): boolean
}

/** The config that `--tsconfig` names. */
let named: string | undefined

/** Uses this config instead of the nearest one. A file of another project keeps its own, unless this one includes it. */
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

const nearestPath = untilReload((from) => {
  const found = findUpwards(from, (directory) => {
    // `null` ends the search: the application's config does not apply to its dependencies.
    if (basename(directory) === 'node_modules') return null
    const path = childPath(directory, 'tsconfig.json')
    const isThere = !wasAbsent(directory, 'tsconfig.json') && sourceDisk.kindOf(path) === 'file'
    sourceEvents.lookedAt.tell(path, isThere)
    return isThere ? path : undefined
  })
  return found ?? undefined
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

/** The config in this very file, which must exist: `typewerk dev` takes a failed read for a file that has been deleted. */
export const configAt = untilReload((path): Tsconfig | undefined => {
  const known = parsed.get(path)
  const unchanged = ([file, text]: [string, string]) => sourceDisk.kindOf(file) === 'file' && readText(file) === text
  if (known && [...known.sources].every(unchanged)) return known
  try {
    const config = parse(path)
    parsed.set(path, config)
    return config
  } catch (cause) {
    // A package's tsconfig often extends one from a dev dependency, which is not installed with it.
    if (isInNodeModules(path)) return undefined
    if (cause instanceof TypewerkError || cause instanceof SyntaxError) throw cause
    const reason = (cause as Error).message
    throw new TypewerkError('TYPEWERK_TSCONFIG', `can't read ${path}: ${reason}\n  Mend it; tsc --showConfig helps`, {
      cause,
    })
  }
})

/**
 * Passed to get-tsconfig as its cache, which it asks before it reads a file. By answering with the text, we decode
 * UTF-16 as tsc does, and learn which files a config extends.
 */
class Reader extends Map<string, string> {
  readonly sources = new Map<string, string>()
  /** Kept because get-tsconfig replaces it with an error that has no line and column. */
  #failure: unknown

  override get(key: string): string | undefined {
    const file = /^readFileSync:(.*):utf8$/s.exec(key)?.[1]
    if (file === undefined) return super.get(key)
    const text = readText(file)
    try {
      // get-tsconfig skips text that it can't parse, so a typing mistake would drop options in silence.
      const json = onDemand('strip-json-comments').default(text, { trailingCommas: true })
      parseJson(file, json.trimEnd() || '{}')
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

function parse(path: string): Tsconfig {
  const { createPathsMatcher, createFilesMatcher } = onDemand('get-tsconfig')
  const reader = new Reader()
  const result: TsConfigResult = { path, config: reader.parse(path) }
  // A null clears what an extended config has set.
  const options = result.config.compilerOptions ?? {}
  for (const [name, value] of Object.entries(options)) if (value === null) Reflect.deleteProperty(options, name)
  const matchPaths = createPathsMatcher(result)
  const { files, include = files ? [] : ['.'] } = result.config
  let matchFile: FileMatcher | undefined
  return {
    path,
    options,
    sources: reader.sources,
    references: (result.config.references ?? []).map((reference) => resolve(dirname(path), reference.path)),
    roots: [...(files ?? []), ...include].map((pattern) => resolve(dirname(path), pattern.replace(/[^/]*[*?].*/, ''))),
    aliases: (specifier) => matchPaths?.(specifier).map((alias) => resolve(alias)) ?? [],
    includes(file) {
      matchFile ??= createFilesMatcher(result)
      return matchFile(file) !== undefined
    },
  }
}
