import { newCommonJsModule } from '../../node/common-js-loader.js'
import { requireAndCollect } from '../../node/module-loads.js'
import { nodeRequire } from '../../node/require.js'
import type { LoadContext } from '../protocol.js'
import { changeEnv, describeEnvironment, envChanges, restoreEnv } from './environment.js'
import { changedSetting, Inputs, readSettings } from './inputs.js'
import type { Planned } from './plan.js'
import { SharedState } from './shared-state.js'
import { canRedo, redo, undo, type Write } from './writes.js'

/** A package that is evaluated before the program asks for it, and then hidden until it does. */
export class EarlyLoad {
  readonly planned: Planned
  isAdopted = false
  #modules = new Map<string, NodeJS.Module>()
  #inputs: Inputs | undefined
  #readsParent = false
  #environment = ''
  #writes: readonly Write[] = []
  #envWrites: LoadContext['env'] = {}
  /** The package's files have this as `require.main`, since the real one doesn't exist yet. */
  #main: NodeJS.Module | undefined

  constructor(planned: Planned) {
    this.planned = planned
  }

  /** Evaluates it in the context that it had last time. If it does something that can't be undone, says what. */
  evaluate(entry: string): string | undefined {
    const { load, context } = this.planned
    const envAtStart = { ...process.env }
    changeEnv(context.env)
    if (context.hasMain) process.mainModule = this.#main = Object.assign(newCommonJsModule(entry), { id: '.' })
    this.#environment = describeEnvironment()
    const envBefore = { ...process.env }
    const [state, settings] = [new SharedState(), readSettings()]
    let sources = new Map<string, string>()
    this.#writes = state.record(() => {
      const collected = requireAndCollect(load.file, load.parent, (exports) => state.include(exports))
      this.#modules = collected.modules
      sources = collected.sources
    })
    this.#inputs = new Inputs(sources.values(), state, settings)
    this.#readsParent = sources.get(load.file)?.includes('module.parent') ?? false
    this.#envWrites = envChanges(envBefore, process.env)
    restoreEnv(envAtStart)
    Reflect.deleteProperty(process, 'mainModule')
    const setting = changedSetting(settings)
    const lasting = setting ? `changes ${setting}` : state.lastingChange(this.#writes)
    if (lasting) return lasting
    const isCached = [...this.#modules].every(([file, module]) => nodeRequire.cache[file] === module)
    return isCached ? undefined : 'edits require.cache'
  }

  hide(): void {
    for (const write of this.#writes.toReversed()) undo(write)
    for (const file of this.#modules.keys()) delete nodeRequire.cache[file]
  }

  /** Names something that the package would find different if it were evaluated now. */
  difference(requiredBy: string | undefined): string | undefined {
    if (describeEnvironment() !== this.#environment) return 'the environment'
    if (this.#readsParent && this.planned.load.parent !== requiredBy) return 'module.parent'
    return this.#inputs?.changed() ?? this.#writes.find((write) => !canRedo(write))?.key.toString()
  }

  /** Undoes `hide`. Node has made `module` for the first file, and may have made others as it linked an import. */
  adopt(module: NodeJS.Module): void {
    this.isAdopted = true
    for (const [file, early] of this.#modules) {
      const { exports, filename, paths, children, loaded } = early
      const made = file === this.planned.load.file ? module : nodeRequire.cache[file]
      if (made) Object.assign(made, { exports, filename, paths, children, loaded })
      else nodeRequire.cache[file] = early
    }
    for (const write of this.#writes) redo(write)
    changeEnv(this.#envWrites)
    if (!this.#main || !process.mainModule) return
    // The package keeps our `require.main`, so that becomes a view of the real one.
    for (const key of Object.keys(this.#main)) Reflect.deleteProperty(this.#main, key)
    Object.setPrototypeOf(this.#main, process.mainModule)
  }
}
