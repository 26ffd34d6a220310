import { interceptRequire } from '../../node/common-js-loader.js'
import { isObject } from '../../node/loaded-module.js'
import { interceptLoad, watchRequireHooks } from '../../node/module-loads.js'
import { nodeRequire } from '../../node/require.js'
import { tell } from '../inside/channel.js'
import type { LoadEvent, PackageLoad } from '../protocol.js'
import { BootReport } from './boot-report.js'
import type { EarlyLoads } from './early-loads.js'
import { envChanges } from './environment.js'
import { packageOfFile } from './packages.js'
import type { SideEffects } from './side-effects.js'
import { WantedPackages } from './wanted-packages.js'

/** While the program boots, hands it the packages that are loaded ahead, and records its loads for the next spare. */
export class LoadRecorder {
  readonly #sideEffects: SideEffects
  readonly #early: EarlyLoads
  readonly #onUseless: () => void
  readonly #removers: Array<() => void>
  readonly #hasNewHooks: () => boolean
  readonly #report = new BootReport()
  readonly #envAtStart = { ...process.env }
  /** The loads that are under way, outermost first. */
  readonly #stack: PackageLoad[] = []
  readonly #wanted = new Set<string>()
  readonly #wantedPackages = new WantedPackages((file, isImport) => this.#onWanted(file, isImport))
  /** The file whose `require` is being answered. */
  #parent: string | undefined
  #isLoadingTool = false
  #isClosed = false

  /** `onUseless` is called when the program installs hooks, since nothing after those can be loaded ahead. */
  constructor(sideEffects: SideEffects, early: EarlyLoads, onUseless: () => void) {
    this.#sideEffects = sideEffects
    this.#early = early
    this.#onUseless = onUseless
    this.#removers = [
      interceptRequire('spareRequires', ({ request, parent, resolve, proceed }) => {
        this.#parent = parent?.filename ?? undefined
        const file = this.#isLoadingTool || request.startsWith('.') ? undefined : resolve()
        if (file !== undefined && nodeRequire.cache[file]?.loaded) this.#onCached(file)
        return proceed()
      }),
      interceptLoad('spareLoads', (module, file, proceed) => this.#load(module, file, proceed)),
      () => this.#wantedPackages.close(),
    ]
    this.#hasNewHooks = watchRequireHooks()
  }

  onHooks(): void {
    this.#record({ hooked: true })
    this.#onUseless()
  }

  close(): void {
    this.#isClosed = true
    this.#report.print()
    for (const remove of this.#removers) remove()
  }

  #onWanted(file: string, isImport: boolean): void {
    if (!packageOfFile(file) || this.#wanted.has(isImport + file)) return
    this.#wanted.add(isImport + file)
    this.#early.exposed.add(file)
    this.#record({ wanted: file, isImport })
  }

  /** A `require` asks for a file that has been evaluated already. */
  #onCached(file: string): void {
    const requirer = this.#stack.at(-1)
    if (!requirer) this.#onWanted(file, false)
    else if (!packageOfFile(file)) requirer.sideEffect ??= `uses ${file}`
    else if (!requirer.steps.includes(file)) requirer.steps.push(file)
    this.#early.exposed.add(file)
  }

  #load(module: NodeJS.Module, file: string, proceed: () => void): unknown {
    const parent = this.#parent
    this.#parent = undefined
    if (this.#hasNewHooks()) this.onHooks()
    const [outer, directory] = [this.#stack.at(-1), packageOfFile(file)]
    if (outer && !directory) outer.sideEffect ??= `uses ${file}`
    if (this.#isClosed || this.#isLoadingTool || !directory) return proceed()
    if (parent === process.execPath) return this.#loadTool(proceed)
    if (outer && packageOfFile(outer.file) === directory) return proceed()

    const load = () => (this.#loadPackage(module, file, parent, proceed) ? undefined : this.#early.whyLate(file))
    return outer ? void load() : this.#report.time(file, load)
  }

  /** Gives whether it was loaded ahead. */
  #loadPackage(module: NodeJS.Module, file: string, parent: string | undefined, proceed: () => void): boolean {
    const outer = this.#stack.at(-1)
    const hasMain = process.mainModule !== undefined
    const context = outer ? undefined : { env: envChanges(this.#envAtStart, { ...process.env }), hasMain }
    const adopted = this.#early.adopt(module, file, parent)
    const load: PackageLoad = adopted ?? { file, parent, isEmpty: false, steps: [] }
    outer?.steps.push(load)
    try {
      if (!adopted) this.#evaluate(load, module, proceed)
      return adopted !== undefined
    } finally {
      if (context) this.#record({ load, context })
      if (outer) this.#early.exposed.add(file)
      else if (!this.#wantedPackages.isUntouched(file)) this.#onWanted(file, false)
    }
  }

  #evaluate(load: PackageLoad, module: NodeJS.Module, proceed: () => void): void {
    const stack = this.#stack
    const blameInnermost = (sideEffect: string) => ((stack.at(-1) as PackageLoad).sideEffect ??= sideEffect)
    if (stack.push(load) === 1) this.#sideEffects.watch(blameInnermost)
    try {
      proceed()
      const { exports } = module
      const isPlain = isObject(exports) && Object.getPrototypeOf(exports) === Object.prototype
      load.isEmpty = isPlain && Reflect.ownKeys(exports).length === 0
    } catch (error) {
      blameInnermost('throws')
      throw error
    } finally {
      stack.pop()
      if (stack.length === 0) this.#sideEffects.unwatch()
    }
  }

  /** Typewerk requires the compiler and its other tools with Node's own path as the parent. They are not recorded. */
  #loadTool(proceed: () => void): void {
    this.#isLoadingTool = true
    try {
      proceed()
    } finally {
      this.#isLoadingTool = false
    }
  }

  #record(event: LoadEvent): void {
    if (!this.#isClosed) tell({ type: 'loaded', event })
  }
}
