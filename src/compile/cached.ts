import { readText } from '../base/disk/read-text.js'
import { untilReload } from '../base/disk/until-reload.js'
import { sha256 } from '../base/hash.js'
import { declaredFormat } from '../node/package-json.js'
import { type CacheEntry, cacheKey, readCache, writeCache, writeCacheLater } from './cache.js'
import { compile } from './compile.js'
import type { DeclarationsUsed, Outline } from './compiled.js'
import { tableAt } from './declarations/files.js'
import { Inquiry } from './declarations/inquiry.js'
import { outlineOfJavaScript } from './outline.js'
import { planFor } from './plan.js'
import { tryResolve } from './project/resolve.js'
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

/** With more edited files than this, it pays to make the result again and so spare the next start the asking. */
const MOST_ASKED_AGAIN = 30

/** Whether no file that a result leaned on has been edited in a way that bears on it, and none that it missed has come. */
export function stillHolds(declarationsUsed: DeclarationsUsed | undefined): boolean {
  if (!declarationsUsed) return true
  const edited = declarationsUsed.files.filter(([file, hash]) => textHashOf(file) !== hash)
  return (
    edited.length <= MOST_ASKED_AGAIN &&
    edited.every(([file, , questions]) => questions?.every((question) => inquiryInto(file)?.stillAnswers(question))) &&
    declarationsUsed.unresolved.every(([specifier, importer]) => tryResolve(specifier, importer) === undefined)
  )
}

export interface Source {
  readonly file: string
  readonly text: string
  readonly settings: Settings
  readonly key: string
}

/** Compiles, unless the cache has the result. With `inHaste`, a request is waiting and the cache is written later. */
export function compileCached({ file, text, settings, key }: Source, inHaste: boolean, compileAnew = compile) {
  const stored = readCache(key, inHaste)
  if (stored && stillHolds(stored.declarationsUsed)) return { entry: stored, wasCached: true }
  const plan = quickPlanFor(file, text, settings) ?? planFor(file, text, settings)
  const entry: CacheEntry =
    stored && stored.declarationsUsed?.answer === plan.declarationsUsed?.answer
      ? { ...stored, declarationsUsed: plan.declarationsUsed, bytecode: undefined }
      : compileAnew(file, text, settings, plan)
  if (inHaste) writeCacheLater(file, key, entry)
  else writeCache(key, entry)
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
