import Module from 'node:module'
import { interceptRequire } from '../../node/common-js-loader.js'
import { patch } from '../../node/patches.js'
import { nodeRequire } from '../../node/require.js'
import type { PackageLoad } from '../protocol.js'
import { debug } from './debug.js'
import { EarlyLoad } from './early-load.js'
import { requireHooks, setEnv } from './environment.js'
import { Handed, packageOfFile } from './packages.js'
import { flatten, type Planned } from './plan.js'
import { wakeGlobals } from './shared-state.js'
import type { Acts } from './side-effects.js'

/** The packages that a spare has evaluated ahead. Each is handed over only if loading it then would give the same. */
export class EarlyLoads {
  readonly handed = new Handed()
  readonly #all: EarlyLoad[] = []
  /** By first file, those that the program has not asked for yet. */
  readonly #waiting = new Map<string, EarlyLoad>()
  /** The packages of which the program has evaluated a file by itself. */
  readonly #loadedLate = new Set<string | undefined>()
  #current: EarlyLoad | undefined

  constructor() {
    patch('spareLoads', (proceed, [file], module) => {
      this.#current?.modules.set(file, module)
      return proceed()
    })
    patch('spareCompiles', (proceed, [source, file]) => {
      this.#current?.sources.set(file, source)
      return proceed()
    })
    interceptRequire('spareRequires', ({ request, resolve, proceed }) => {
      const load = this.#current
      const file = load && !request.startsWith('.') ? resolve() : undefined
      if (file !== undefined && !load?.modules.has(file)) load?.state.include(nodeRequire.cache[file]?.exports)
      return proceed()
    })
    patch('spareRequires', (proceed, [request, parent]) => {
      if (!this.#current) return proceed()
      if (Module.isBuiltin(request)) this.#current.state.include(process.getBuiltinModule(request))
      return parent ? withoutShortcut(parent, proceed) : proceed()
    })
  }

  /** Whether one may have left its mark on another, which would stay even if the program no longer asked for it. */
  get areEntangled(): boolean {
    return this.#all.some(({ planned }) => planned.borrowed.length > 0)
  }

  /** `spoil` is called, and must not return, for a load that turns out to be unsafe after all. */
  evaluate(plan: readonly Planned[], entry: string, acts: Acts, spoil: (file: string) => never): void {
    wakeGlobals()
    const hooks = requireHooks()
    for (const planned of plan) {
      const fail = (act: string) => {
        acts.stop()
        debug(planned.load.file, `spoils this spare: it ${act}`)
        spoil(planned.load.file)
      }
      const load = new EarlyLoad(planned)
      this.#current = load
      acts.watch(fail)
      try {
        const act = load.evaluate(entry)
        if (act || requireHooks().some((hook, index) => hook !== hooks[index])) fail(act ?? 'hooks require')
      } catch {
        fail('throws')
      }
      acts.stop()
      this.#current = undefined
      this.#all.push(load)
      this.#waiting.set(planned.load.file, load)
    }
    for (const load of this.#all.toReversed()) load.hide()
    setEnv({})
  }

  /** For a file that Node is about to evaluate. Gives the load that has taken its place, if one could. */
  adopt(module: NodeJS.Module, file: string, parent: string | undefined): PackageLoad | undefined {
    const load = this.#waiting.get(file)
    this.#waiting.delete(file)
    const difference = load && (this.#fitsIn(load) ? load.difference(parent) : 'a package that it builds on')
    if (load) debug(file, difference ? `is loaded again: ${difference} has changed` : 'was loaded ahead')
    if (!load || difference) {
      this.#loadedLate.add(packageOfFile(file))
      return undefined
    }
    load.adopt(module)
    for (const { file, isEmpty } of flatten(load.planned.load)) if (isEmpty) this.handed.excuse(file)
    return load.planned.load
  }

  forget(): void {
    this.#waiting.clear()
  }

  #fitsIn(load: EarlyLoad): boolean {
    const { own, borrowed } = load.planned
    const uses = ({ planned }: EarlyLoad) => [...planned.own, ...planned.borrowed].some((one) => borrowed.includes(one))
    const lenders = this.#all.slice(0, this.#all.indexOf(load)).filter(uses)
    return (
      [...own, ...borrowed].every((directory) => !this.#loadedLate.has(directory)) &&
      borrowed.every((directory) => !this.handed.has(directory)) &&
      lenders.every(({ isAdopted }) => isAdopted)
    )
  }
}

/**
 * Node remembers by the parent's `path` what a request led to. Going by that, a second evaluation would take a module
 * that an import has only linked for one that is running in a cycle, and get its empty exports.
 */
function withoutShortcut(parent: NodeJS.Module, require: () => unknown): unknown {
  const { path } = parent
  parent.path = `${path}/.`
  try {
    return require()
  } finally {
    parent.path = path
  }
}
