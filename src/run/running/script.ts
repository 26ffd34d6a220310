import { isStackOverflow } from '../../autoload/tracking/evaluation.js'
import { vm } from '../../base/builtins.js'
import { type HeldFile, heldFile } from '../../base/disk/held.js'
import { readText } from '../../base/disk/read-text.js'
import { sourceEvents } from '../../base/disk/source-events.js'
import { untilReload } from '../../base/disk/until-reload.js'
import { needsCompiler } from '../../base/extensions.js'
import { syntaxErrorAt } from '../../base/text/code-frame.js'
import { parseJson } from '../../base/text/json.js'
import { type CacheEntry, cacheKey, writeCache } from '../../compile/cache.js'
import { compileCached, compiledForNode, stillHolds } from '../../compile/cached.js'
import { bodyOf, COMMONJS_VARIABLES, type Compiled, type Outline } from '../../compile/compiled.js'
import { warnOfBuildPlugins } from '../../compile/project/build-plugins.js'
import { type Settings, settingsFor } from '../../compile/settings.js'
import { inlineUrlIn, locatorAt } from '../../compile/source-map.js'
import { tooDeep } from '../../compile/syntax/depth.js'
import { runAsNodeWould } from '../../node/bridge-linking.js'
import { FREES_RECOMPILED_SCRIPTS } from '../../node/features.js'
import { otherRuntime } from '../../node/other-runtimes.js'
import { mapStackTraces } from './stack-traces.js'

type TopLevel = (this: unknown, ...commonJsVariables: unknown[]) => unknown

/** A compiled file. It holds no state, so a file that did not change keeps its script across reloads. */
export interface Script
  extends Pick<Compiled, 'format' | 'requests' | 'awaits' | 'linkage' | 'declarationsUsed' | 'emitsMetadata'> {
  readonly key: string
  /** Whether it is an ES module that is given `require` and the like. */
  readonly takesCommonJsVariables?: boolean
  /** Its JavaScript, without the function around it. */
  body(): string
  outline(): Outline
  /** Gives a fresh top level. See `Compiled#code`. */
  instantiate(context: object, ...commonJsVariables: unknown[]): TopLevel
}

interface Kept {
  readonly script: Script
  readonly settings: string
  /** The text that a Reloader held when the script was last checked. While it holds the same, no hash is needed. */
  held: HeldFile | undefined
  reuses: number
}

const scripts = new Map<string, Kept>()

const MAX_REUSES = 2
/** A request is waiting for the first files after a reload, so this many are never compiled anew to save memory. */
const URGENT_FILES = 64
const reusedSinceReload = untilReload(() => ({ count: 0 }))

/**
 * After about ten runs V8 keeps 5 KB of machine code for a file's top level. In an application that is eager loaded
 * after each save that adds up, and gains nothing. So a script is compiled anew after a few reuses, which frees it.
 */
function shouldRecompile(kept: { reuses: number }): boolean {
  if (!FREES_RECOMPILED_SCRIPTS) return false
  const isUrgent = ++reusedSinceReload('').count <= URGENT_FILES
  return ++kept.reuses > MAX_REUSES && !isUrgent
}

/** The script for the file's present text. Texts are compared, since two quick writes can have one timestamp. */
export function scriptFor(file: string): Script {
  if (file.endsWith('.json')) return jsonScript(file, readText(file))
  const [held, kept] = [heldFile(file), scripts.get(file)]
  const isSame = held !== undefined && kept?.held === held && kept.settings === settingsFor(file).key
  if (isSame && stillHolds(kept.script.declarationsUsed) && !shouldRecompile(kept)) {
    sourceEvents.reads.tell(file, held.bytes)
    return kept.script
  }

  const text = readText(file)
  const settings = settingsFor(file)
  const key = cacheKey(file, text, settings.key)
  const isEdit = kept !== undefined && (kept.script.key !== key || !stillHolds(kept.script.declarationsUsed))
  if (kept && !isEdit && !isSame && !shouldRecompile(kept)) {
    kept.held = held
    return kept.script
  }
  const script = plainScript(file, text, settings, key) ?? compiledScript(file, text, settings, key)
  scripts.set(file, { script, settings: settings.key, held, reuses: 0 })
  return script
}

function compiledScript(file: string, text: string, settings: Settings, key: string): Script {
  warnOfBuildPlugins(file)
  const { entry, wasCached } = compileCached({ file, text, settings, key })
  const { bytecode: _, ...compiled } = entry
  try {
    const instantiate = functionFor(file, key, entry, wasCached)
    return {
      ...compiled,
      key,
      takesCommonJsVariables: instantiate.length > 1,
      body: () => bodyOf(compiled),
      outline: () => compiled,
      instantiate(...args) {
        // Not before, since a file may be compiled only for its outline, and then Node is left unpatched.
        mapStackTraces(file, compiled.code, compiled.ownSourceMap)
        return instantiate(...args)
      },
    }
  } catch (error) {
    throw isStackOverflow(error) ? tooDeep(file, error) : atSourcePosition(error, file, text, entry.code)
  }
}

function functionFor(file: string, key: string, entry: CacheEntry, wasCached: boolean): Script['instantiate'] {
  const { code, bytecode, makesCode } = entry
  if (process.env.NODE_V8_COVERAGE || (makesCode && !otherRuntime))
    return runAsNodeWould(code, file) as Script['instantiate']
  // Bytecode is added at an entry's second use, so a first boot or a throwaway container doesn't pay for it.
  const caching = otherRuntime ? {} : { cachedData: bytecode, produceCachedData: wasCached && !bytecode }
  const body = vm.compileFunction(code, [], { filename: file, ...caching })
  if (body.cachedData) writeCache(key, { ...entry, bytecode: body.cachedData })
  return body()
}

const COMMONJS = { format: 'commonjs', requests: [], awaits: false } as const

/** CommonJS that has nothing to rewrite needs neither the compiler nor the cache. */
function plainScript(file: string, code: string, { declared }: Settings, key: string): Script | undefined {
  if (declared === 'module' || needsCompiler(file) || code.includes('import') || code.includes('sourceMappingURL'))
    return undefined
  const topLevel = asCommonJsFunction(code, file)
  if (!topLevel) return undefined
  return { ...COMMONJS, key, body: () => code, outline: () => compiledForNode(file), instantiate: () => topLevel }
}

/** `undefined` if V8 doesn't take the code for CommonJS. */
export function asCommonJsFunction(code: string, filename?: string): TopLevel | undefined {
  try {
    return vm.compileFunction(code, COMMONJS_VARIABLES, { filename }) as TopLevel
  } catch {
    return undefined
  }
}

function jsonScript(file: string, text: string): Script {
  const value = parseJson(file, text)
  return {
    ...COMMONJS,
    key: text,
    body: () => text,
    outline: () => ({ ...COMMONJS, laterRequests: [], namesAtOnce: '', namesLater: '' }),
    instantiate: () => (_exports, _require, module) => Object.assign(module as object, { exports: value }),
  }
}

/** A few mistakes, such as in a regular expression, pass the compiler and are found by V8, in the compiled text. */
function atSourcePosition(error: unknown, file: string, text: string, code: string): unknown {
  const arrow = /^.*:(\d+)\n.*\n(\s*)\^/.exec(String((error as Error | undefined)?.stack))
  const position = arrow && locatorAt(file, inlineUrlIn(code))?.(Number(arrow[1]), (arrow[2]?.length ?? 0) + 1)
  return position ? syntaxErrorAt(position, text, (error as Error).message) : error
}
