// Finds and reads the files that hold declarations.
import { isAbsolute } from 'node:path'
import type { ResolverFactory } from 'oxc-resolver'
import { readText } from '../../base/disk/read-text.js'
import { untilReload } from '../../base/disk/until-reload.js'
import { isDeclarationFile, isTypeScript, SOURCE_EXTENSION } from '../../base/extensions.js'
import { onDemand } from '../../base/on-demand.js'
import { isInNodeModules } from '../../base/paths.js'
import { tryResolve } from '../project/resolve.js'
import { tsconfigOf } from '../project/tsconfig.js'
import { yarnTypeRequests } from '../project/yarn-types.js'
import { type Parsed, parseSource } from '../syntax/parse.js'
import { GLOBAL, type Table, tableOf } from './table.js'

/** A syntax tree is many times the size of its text, so only those of the last few files are kept. */
const TABLES_KEPT = 300
const tables = new Map<string, Table>()

export function tableFor(file: string, text: string, { program, module }: Parsed): Table {
  const table = tableOf(program.body, { file, text, outer: undefined }, isDeclarationFile(file))
  if (!module.hasModuleSyntax) table.blocks.push({ ...table, name: GLOBAL, blocks: [] })
  return table
}

/** A file that can't be read declares nothing. The error is reported when the program loads it. */
export function tableAt(file: string): Table | undefined {
  try {
    const text = readText(file)
    const known = tables.get(file)
    const table = known?.text === text ? known : tableFor(file, text, parseSource(file, text))
    tables.delete(file)
    tables.set(file, table)
    if (tables.size > TABLES_KEPT) tables.delete(tables.keys().next().value as string)
    return table
  } catch {
    return undefined
  }
}

const VALUE_KEYWORDS = new Set(['class', 'abstract class', 'function', 'async function', 'const', 'let', 'enum'])

/**
 * The values that a file exports in the plainest way, as by `export class User`. The parser lists exports without
 * building a tree, which for a barrel's files would take as long as compiling them.
 */
export const plainValuesOf = untilReload((file) => {
  try {
    const text = readText(file)
    const names = parseSource(file, text).module.staticExports.flatMap(({ start, entries }) =>
      entries.flatMap(({ exportName }) => {
        const keywords = text.slice(start + 'export'.length, exportName.start ?? start).trim()
        return (VALUE_KEYWORDS.has(keywords) && exportName.name) || []
      }),
    )
    return { text, names: new Set(names) }
  } catch {
    return undefined
  }
})

const packageResolver = untilReload((): ResolverFactory => {
  const { ResolverFactory } = onDemand('oxc-resolver')
  return new ResolverFactory({ conditionNames: ['types', 'node', 'import', 'require'] })
})

/** The file in which tsc would look for the types of an import. */
export function typesOf(specifier: string, importer: string): string | undefined {
  const code = isDeclarationFile(importer) && isInNodeModules(importer) ? undefined : tryResolve(specifier, importer)
  if (code !== undefined && (!isAbsolute(code) || isTypeScript(code))) return isAbsolute(code) ? code : undefined
  return packageTypesOf(specifier, importer)
}

/** As `typesOf`, for an import that is not of the project's own source. */
export function packageTypesOf(specifier: string, importer: string): string | undefined {
  const aliases = specifier.startsWith('.') ? [] : (tsconfigOf(importer)?.aliases(specifier) ?? [])
  const requests = [...aliases, specifier].map((request): [string, string] => [importer, request])
  for (const request of requests.toSpliced(-1, 0, ...yarnTypeRequests(specifier, importer))) {
    const { path } = packageResolver('').resolveDtsSync(...request)
    if (path !== undefined && SOURCE_EXTENSION.test(path)) return path
  }
  return undefined
}
