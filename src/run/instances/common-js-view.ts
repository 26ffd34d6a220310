import { circularLoad } from '../../autoload/tracking/evaluation.js'
import type { Exports } from '../../node/loaded-module.js'
import { namesInCommonJs, namesInJson, valuesOf } from '../common-js-exports.js'
import { showValues } from '../language/namespace.js'
import { type Getter, ModuleRecord } from '../language/record.js'
import { scriptFor } from '../running/script.js'
import type { CommonJsModule } from './common-js-module.js'

/** One of the runner's CommonJS files, as an ES module sees it. */
export class CommonJsView extends ModuleRecord {
  readonly file: string
  readonly #module: CommonJsModule
  readonly #names: ReadonlyMap<string, string>
  #values: Exports | undefined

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
    const isJson = file.endsWith('.json')
    const names = isJson
      ? namesInJson(type === undefined ? JSON.parse(script.body()) : undefined)
      : namesInCommonJs(file, (each) => (each === file ? script : scriptFor(each)).body())
    this.#names = new Map(names.map((name) => [name, name]))
  }

  get localExports(): ReadonlyMap<string, string> {
    return this.#names
  }

  getter(key: string | number): Getter {
    return () => this.#values?.[key]
  }

  execute(): undefined {
    if (this.#module.isRunning) throw circularLoad(this.file)
    this.#values = valuesOf(this.#module.load(null), this.#names.keys())
    showValues(this.namespace)
  }

  override didGoUnused(): void {
    if (!this.#module.nodeModule) this.#module.discard()
  }
}
