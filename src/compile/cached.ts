import { readText } from '../base/disk/read-text.js'
import { untilReload } from '../base/disk/until-reload.js'
import { sha256 } from '../base/hash.js'
import { isInNodeModules } from '../base/paths.js'
import { declaredFormat } from '../node/package-json.js'
import { type CacheEntry, cacheKey, readCache, writeCache } from './cache.js'
import { compile } from './compile.js'
import type { DeclarationsUsed, Outline } from './compiled.js'
import { packageTypesOf, tableAt, typesOf } from './declarations/files.js'
import { globalsFor } from './declarations/globals.js'
import { Inquiry } from './declarations/inquiry.js'
import { outlineOfJavaScript } from './outline.js'
import { planFor } from './plan.js'
import type { Settings } from './settings.js'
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

/** The outline of JavaScript that Node may run. The cache spares the next start from loading the parser. */
export function outlineCached(file: string): Outline {
  const text = readText(file)
  const declared = declaredFormat(file)
  const key = cacheKey(file, text, `outline of ${declared}`)
  const stored = readCache(key)
  if (stored) return stored
  const outline = outlineOfJavaScript(file, text, declared)
  writeCache(key, { ...outline, code: '' })
  return outline
}
