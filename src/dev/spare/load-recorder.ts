import { interceptRequire } from '../../node/common-js-loader.js'
import { isObject } from '../../node/loaded-module.js'
import { patch } from '../../node/patches.js'
import { nodeRequire } from '../../node/require.js'
import type { PackageLoad, TraceEvent } from '../protocol.js'
import type { EarlyLoads } from './early-loads.js'
import { presentSetting, requireHooks } from './environment.js'
import { packageOfFile } from './packages.js'
import type { Acts } from './side-effects.js'

/** Records how the program loads its packages, for the next spare, and hands it those that this one has ready. */
export class Trace {
  readonly #acts: Acts
  readonly #early: EarlyLoads
  readonly #send: (events: readonly TraceEvent[]) => void
  readonly #unsent: TraceEvent[] = []
  readonly #stack: PackageLoad[] = []
  readonly #wanted = new Set<string>()
  /** There are none until the program begins, and after it has installed hooks of its own. */
  #hooks: readonly unknown[] | undefined
  /** The file whose `require` is being answered. */
  #parent: string | undefined
  #isOurs = false

  constructor(acts: Acts, early: EarlyLoads, send: (events: readonly TraceEvent[]) => void) {
    this.#acts = acts
    this.#early = early
    this.#send = send
    interceptRequire('spareRequires', ({ request, parent, resolve, proceed }) => {
      this.#parent = parent?.filename ?? undefined
      const file = this.#hooks && !this.#isOurs && !request.startsWith('.') ? resolve() : undefined
      if (file !== undefined && nodeRequire.cache[file]?.loaded) this.#use(file)
      return proceed()
    })
    patch('spareLoads', (proceed, [file], module) => this.#load(module, file, proceed))
  }

  begin(): void {
    this.#hooks = requireHooks()
  }

  want(file: string, isImport: boolean): void {
    if (!packageOfFile(file) || this.#wanted.has(isImport + file)) return
    this.#wanted.add(isImport + file)
    this.#early.handed.add(file)
    this.#record({ wanted: file, isImport })
  }

  noteHooks(): void {
    this.#record({ hooked: true })
    this.#hooks = undefined
    this.#early.forget()
  }

  #use(file: string): void {
    const user = this.#stack.at(-1)
    if (!user) this.want(file, false)
    else if (!packageOfFile(file)) user.act ??= `uses ${file}`
    else if (!user.steps.includes(file)) user.steps.push(file)
    this.#early.handed.add(file)
  }

  #load(module: NodeJS.Module, file: string, proceed: () => void): unknown {
    const parent = this.#parent
    this.#parent = undefined
    if (this.#hooks && requireHooks().some((hook, index) => hook !== this.#hooks?.[index])) this.noteHooks()
    const [outer, directory] = [this.#stack.at(-1), packageOfFile(file)]
    if (outer && !directory) outer.act ??= `uses ${file}`
    if (!this.#hooks || this.#isOurs || !directory) return proceed()
    if (parent === process.execPath) return this.#loadOurs(proceed)
    if (outer && packageOfFile(outer.file) === directory) return proceed()

    const setting = outer ? undefined : presentSetting()
    const adopted = this.#early.adopt(module, file, parent)
    const load: PackageLoad = adopted ?? { file, parent, isEmpty: false, steps: [] }
    outer?.steps.push(load)
    try {
      if (!adopted) this.#evaluate(load, module, proceed)
    } finally {
      this.#early.handed.add(file)
      if (setting) this.#record({ load, setting })
    }
    return undefined
  }

  #evaluate(load: PackageLoad, module: NodeJS.Module, proceed: () => void): void {
    const stack = this.#stack
    if (stack.push(load) === 1)
      this.#acts.watch((act) => {
        ;(stack.at(-1) as PackageLoad).act ??= act
      })
    try {
      proceed()
      const { exports } = module
      load.isEmpty =
        isObject(exports) &&
        Object.getPrototypeOf(exports) === Object.prototype &&
        Reflect.ownKeys(exports).length === 0
    } catch (error) {
      load.act ??= 'throws'
      throw error
    } finally {
      stack.pop()
      if (stack.length === 0) this.#acts.stop()
    }
  }

  /** The compiler and Typewerk's other tools are no part of the program. */
  #loadOurs(proceed: () => void): void {
    this.#isOurs = true
    try {
      proceed()
    } finally {
      this.#isOurs = false
    }
  }

  #record(event: TraceEvent): void {
    if (!this.#hooks) return
    this.#unsent.push(event)
    // Not in the middle of a load, where sending would pass for an act of the package.
    if (this.#stack.length === 0) this.#send(this.#unsent.splice(0))
  }
}
