import { isAbsolute } from 'node:path'
import { circularLoad } from '../../autoload/tracking/evaluation.js'
import { readText } from '../../base/disk/read-text.js'
import { needsCompiler, SOURCE_EXTENSION } from '../../base/extensions.js'
import { onDemand } from '../../base/on-demand.js'
import { tryResolve } from '../../compile/project/resolve.js'
import { HAS_MODULE_EXPORTS_NAME } from '../../node/features.js'
import { isObject } from '../../node/loaded-module.js'
import { showValues } from '../language/namespace.js'
import { type Getter, ModuleRecord } from '../language/record.js'
import { type Script, scriptFor } from '../running/script.js'
import type { CommonJsModule } from './common-js-module.js'

/**
 * A CommonJS file as an ES module sees it under Node: the names that can be told from its text, with the values
 * that they had when it finished.
 */
export class CommonJsView extends ModuleRecord {
  readonly file: string
  readonly #module: CommonJsModule
  readonly #names: ReadonlyMap<string, string>
  readonly #values = new Map<string | number, unknown>()

  static of(module: CommonJsModule, type: string | undefined): ModuleRecord {
    const view = module.views.get(type) ?? new CommonJsView(module, type)
    module.views.set(type, view)
    return view
  }

  private constructor(module: CommonJsModule, type: string | undefined) {
    super()
    const { file, script } = module
    this.file = file
    this.#module = module
    const names = file.endsWith('.json') ? jsonNames(script, type) : namesOf(file, script)
    this.#names = new Map(['default', ...names].map((name) => [name, name]))
  }

  get localExports(): ReadonlyMap<string, string> {
    return this.#names
  }

  getter(key: string | number): Getter {
    return () => this.#values.get(key)
  }

  execute(): undefined {
    if (this.#module.isRunning) throw circularLoad(this.file)
    const exports = this.#module.load(null)
    for (const name of this.#names.keys()) {
      try {
        if (isObject(exports) && Object.hasOwn(exports, name)) this.#values.set(name, exports[name])
      } catch {
        // Node passes over a getter that throws.
      }
    }
    this.#values.set('default', exports).set('module.exports', exports)
    showValues(this.namespace)
  }

  override didGoUnused(): void {
    if (!this.#module.nodeModule) this.#module.discard()
  }
}

/** Node requires `with { type: 'json' }`. An import without it is meant for a bundler, which also exports each key. */
function jsonNames(script: Script, type: string | undefined): string[] {
  const value = type === undefined ? JSON.parse(script.body()) : undefined
  return isObject(value) && !Array.isArray(value) ? Object.keys(value) : []
}

function namesOf(entry: string, script: Script): Set<string> {
  const names = new Set(HAS_MODULE_EXPORTS_NAME ? ['module.exports'] : [])
  const files = new Set([entry])
  for (const file of files) {
    const { exports, reexports } = lex(() =>
      file === entry ? script : needsCompiler(file) ? scriptFor(file) : readText(file),
    )
    for (const name of exports) names.add(name)
    for (const specifier of reexports) {
      const id = tryResolve(specifier, file, 'commonjs')
      if (id !== undefined && isAbsolute(id) && SOURCE_EXTENSION.test(id)) files.add(id)
    }
  }
  return names
}

/** Finds the exports with the lexer that Node uses. That must see the code without our function around it. */
function lex(read: () => Script | string): { exports: string[]; reexports: string[] } {
  try {
    const source = read()
    return onDemand('cjs-module-lexer').parse(typeof source === 'string' ? source : source.body())
  } catch {
    return { exports: [], reexports: [] }
  }
}
