import { readText } from '../base/disk/read-text.js'
import { untilReload } from '../base/disk/until-reload.js'
import { needsCompiler } from '../base/extensions.js'
import { sha256 } from '../base/hash.js'
import { isInNodeModules } from '../base/paths.js'
import { type CacheEntry, cacheKey, readCache, writeCache } from './cache.js'
import { compile, compileForNode } from './compile.js'
import type { Compiled, DeclarationsUsed } from './compiled.js'
import { packageTypesOf, tableAt, typesOf } from './declarations/files.js'
import { globalsFor } from './declarations/globals.js'
import { Inquiry } from './declarations/inquiry.js'
import { planFor } from './plan.js'
import { type Settings, settingsFor } from './settings.js'
import { quickPlanFor } from './shortcut.js'

const textHashOf = untilReload((file) => {
  try {
    return sha256(readText(file))
  } catch {
    return undefined
  }
})

const inquiryInto = untilReload((file) => {
  const table = tableAt(file)
  return table && new Inquiry(table)
})

/** Each edited file is parsed at every start until the entry is written again. Past this many, we write it again. */
const MOST_ASKED_AGAIN = 30

/** Whether a compiled file is still right: the declarations it used say the same, and its names would lead to no others. */
export function stillHolds(declarationsUsed: DeclarationsUsed | undefined): boolean {
  if (!declarationsUsed) return true
  const edited = declarationsUsed.files.filter(([file, hash]) => textHashOf(file) !== hash)
  return (
    edited.length <= MOST_ASKED_AGAIN &&
    edited.every(([file, , questions]) => questions?.every((question) => inquiryInto(file)?.stillAnswers(question))) &&
    declarationsUsed.imports.every(leadsWhereItDid) &&
    declarationsUsed.globals.every(([user, name, stamp]) => globalsFor(user)?.stamp(name) === stamp)
  )
}

function leadsWhereItDid([specifier, importer, types]: DeclarationsUsed['imports'][number]): boolean {
  // `typesOf` would also resolve a package's code, which `dev` takes for a sign that the program loads it.
  if (types !== null && isInNodeModules(types) && packageTypesOf(specifier, importer) === types) return true
  return (typesOf(specifier, importer) ?? null) === types
}

export interface Source {
  readonly file: string
  readonly text: string
  readonly settings: Settings
  readonly key: string
}

/** Compiles, unless the cache has the result. */
export function compileCached({ file, text, settings, key }: Source, compileAnew = compile) {
  const stored = readCache(key)
  if (stored && stillHolds(stored.declarationsUsed)) return { entry: stored, wasCached: true }
  const plan = quickPlanFor(file, text, settings) ?? planFor(file, text, settings)
  // If the declarations were edited but give the same answers, the stored code is kept.
  const entry: CacheEntry =
    stored && stored.declarationsUsed?.answer === plan.declarationsUsed?.answer
      ? { ...stored, declarationsUsed: plan.declarationsUsed, bytecode: undefined }
      : compileAnew(file, text, settings, plan)
  writeCache(key, entry)
  return { entry, wasCached: false }
}

/** The same file is often asked for twice in a row: first for its format, and then for its code. */
const lastForNode = untilReload(() => ({ key: '', entry: undefined as Compiled | undefined }))

/** The file as Node is to run it. JavaScript that we can't read or parse is left as it is, for Node to judge. */
export function compiledForNode(file: string, givenText?: string): Compiled {
  try {
    const [text, settings, last] = [givenText ?? readText(file), settingsFor(file), lastForNode('')]
    const key = cacheKey(file, text, `for Node ${settings.key}`)
    if (last.key !== key)
      Object.assign(last, { key, entry: compileCached({ file, text, settings, key }, compileForNode).entry })
    return last.entry as Compiled
  } catch (error) {
    if (needsCompiler(file)) throw error
    return {
      code: '',
      format: 'commonjs',
      requests: [],
      laterRequests: [],
      awaits: false,
      namesAtOnce: '',
      namesLater: '',
    }
  }
}
