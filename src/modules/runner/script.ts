import { vm } from '../../builtins.js'
import { syntaxErrorAt } from '../code-frame.js'
import { type CacheEntry, cacheKey, readCache, writeCache, writeCacheLater } from '../compiler/cache.js'
import { asPlainCommonJs, compile } from '../compiler/compile.js'
import { COMMONJS_VARIABLES, CONTEXT, type Compiled } from '../compiler/compiled.js'
import { settingsFor } from '../compiler/settings.js'
import { locatorFor, mappingsOf } from '../compiler/source-map.js'
import { runWithSourceMap } from '../node/bridge.js'
import { otherRuntime } from '../node/other-runtimes.js'
import { parseJson, readText } from '../project/read-text.js'
import { mapStackTraces } from './stack-traces.js'

/** A compiled file. It holds no state, so a file that did not change keeps its script across reloads. */
export interface Script extends Omit<Compiled, 'code' | 'mapped'> {
  readonly key: string
  readonly emitsMetadata?: boolean
  /** Gives a fresh top level. See `Compiled#code`. */
  instantiate(context: object, ...commonJsVariables: unknown[]): (this: unknown) => unknown
}

const scripts = new Map<string, Script>()

/** The script for what the file holds now. Its text is always read: no timestamp tells two quick writes apart. */
export function scriptFor(file: string): Script {
  const text = readText(file)
  if (file.endsWith('.json')) return jsonScript(file, text)
  const settings = settingsFor(file, text)
  const key = cacheKey(file, text, settings)
  let script = scripts.get(file)
  if (script?.key === key) return script

  const cached = asPlainCommonJs(file, text, settings) ?? readCache(key)
  const compiled = cached ?? compile(file, text, settings)
  const { format, imports, awaits, code } = compiled
  const emitsMetadata = settings.transform.decoratorMetadata && code.includes('_ts_metadata(')
  // An edit is compiled while a request waits, and only the next process needs it in the cache.
  const isEdit = script !== undefined
  const { instantiate, bytecode } = compiled.mapped
    ? mapped(file, text, compiled, !cached && !isEdit)
    : { instantiate: plain(file, code) }
  if (!cached && isEdit) writeCacheLater(file, key, compiled)
  else if (!cached) writeCache(key, { ...compiled, bytecode })
  script = { key, format, imports, awaits, emitsMetadata, instantiate }
  scripts.set(file, script)
  return script
}

function mapped(file: string, text: string, { code, bytecode }: CacheEntry, wantsBytecode: boolean) {
  let made: { instantiate: Script['instantiate']; bytecode?: Buffer }
  try {
    if (process.env.NODE_V8_COVERAGE) made = { instantiate: runWithSourceMap(code, file) as Script['instantiate'] }
    else {
      const caching = otherRuntime ? {} : { cachedData: bytecode, produceCachedData: wantsBytecode }
      const body = vm.compileFunction(code, [], { filename: file, ...caching })
      made = { instantiate: body(), bytecode: body.cachedData }
    }
  } catch (error) {
    throw atSourcePosition(error, file, text, code)
  }
  mapStackTraces(file, code)
  return made
}

function plain(file: string, code: string): Script['instantiate'] {
  const topLevel = vm.compileFunction(code, [CONTEXT, ...COMMONJS_VARIABLES], { filename: file })
  return (...variables) =>
    function () {
      return topLevel.apply(this, variables)
    }
}

function jsonScript(file: string, text: string): Script {
  return {
    key: text,
    format: 'commonjs',
    imports: [],
    awaits: false,
    instantiate: (_context, _exports, _require, module) => () => {
      Object.assign(module as object, { exports: parseJson(file, text) })
    },
  }
}

/** Some mistakes, such as a name declared twice, pass the compiler and are found by V8, in the compiled text. */
function atSourcePosition(error: unknown, file: string, text: string, code: string): unknown {
  const arrow = /^.*:(\d+)\n.*\n(\s*)\^/.exec(String((error as Error | undefined)?.stack))
  const position =
    arrow && locatorFor(mappingsOf(code))({ line: Number(arrow[1]), column: (arrow[2]?.length ?? 0) + 1 })
  return position ? syntaxErrorAt({ file, ...position }, text, (error as Error).message) : error
}
