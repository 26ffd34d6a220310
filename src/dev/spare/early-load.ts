import { commonJsLoader, newCommonJsModule } from '../../node/common-js-loader.js'
import { nodeRequire } from '../../node/require.js'
import type { Setting } from '../protocol.js'
import { changeEnv, circumstances, envChanges, setEnv } from './environment.js'
import type { Planned } from './plan.js'
import { canRedo, canUndo, redo, SharedState, undo, type Write } from './shared-state.js'

/** A package that was evaluated before the program asked for it, and then taken out of sight until it does. */
export class EarlyLoad {
  readonly planned: Planned
  readonly modules = new Map<string, NodeJS.Module>()
  readonly sources = new Map<string, string>()
  readonly state = new SharedState()
  isAdopted = false
  #circumstances = ''
  #writes: readonly Write[] = []
  #envWrites: Setting['env'] = {}
  /** Its files have this as `require.main`, which doesn't exist yet. */
  #main: NodeJS.Module | undefined

  constructor(planned: Planned) {
    this.planned = planned
  }

  /** Evaluates it in the setting that it had last time. Says what it has done that can't be taken back. */
  evaluate(entry: string): string | undefined {
    const { load, setting } = this.planned
    setEnv(setting.env)
    this.#main = setting.hasMain ? Object.assign(newCommonJsModule(entry), { id: '.' }) : undefined
    if (this.#main) process.mainModule = this.#main
    this.#circumstances = circumstances()
    const env = { ...process.env }
    const parent = load.parent === undefined ? undefined : newCommonJsModule(load.parent)
    this.#writes = this.state.record(() => commonJsLoader._load(load.file, parent))
    this.#envWrites = envChanges(env)
    Reflect.deleteProperty(process, 'mainModule')
    const lasting = this.#writes.find((write) => !canUndo(write))
    if (lasting) return `defines ${String(lasting.key)} for good`
    return [...this.modules].every(([file, module]) => nodeRequire.cache[file] === module)
      ? undefined
      : 'edits require.cache'
  }

  hide(): void {
    for (const write of this.#writes.toReversed()) undo(write)
    for (const file of this.modules.keys()) delete nodeRequire.cache[file]
  }

  /** What it would find different if it were evaluated now. */
  difference(requiredBy: string | undefined): string | undefined {
    const { file, parent } = this.planned.load
    if (circumstances() !== this.#circumstances) return 'the environment'
    if (parent !== requiredBy && this.sources.get(file)?.includes('module.parent')) return 'module.parent'
    const overwritten = this.#writes.find((write) => !canRedo(write))
    if (overwritten) return String(overwritten.key)
    // A change of something that it never names can't have mattered to it.
    const sources = [...this.sources.values()]
    return this.state.changedNames().find((name) => sources.some((source) => source.includes(name)))
  }

  /** Brings it into sight. Node has made `module` for its first file, and may have made others in linking an import. */
  adopt(module: NodeJS.Module): void {
    this.isAdopted = true
    for (const [file, early] of this.modules) {
      const { exports, filename, paths, children, loaded } = early
      const made = file === this.planned.load.file ? module : nodeRequire.cache[file]
      if (made) Object.assign(made, { exports, filename, paths, children, loaded })
      else nodeRequire.cache[file] = early
    }
    for (const write of this.#writes) redo(write)
    changeEnv(this.#envWrites)
    if (!this.#main || !process.mainModule) return
    for (const key of Object.keys(this.#main)) Reflect.deleteProperty(this.#main, key)
    Object.setPrototypeOf(this.#main, process.mainModule)
  }
}
