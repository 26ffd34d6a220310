import { watchRequireHooks } from '../../node/module-loads.js'
import type { PackageLoad } from '../protocol.js'
import { EarlyLoad } from './early-load.js'
import { lastingEffectOf, type Spoil } from './lasting-effects.js'
import { debug, ExposedPackages, packageOfFile } from './packages.js'
import { flatten, type Plan } from './plan.js'
import type { SideEffects } from './side-effects.js'

/** The packages that a spare has evaluated ahead. The program gets one only if loading it anew would give the same. */
export class EarlyLoads {
  readonly exposed = new ExposedPackages()
  readonly #all: EarlyLoad[] = []
  /** By first file, those that the program has not asked for yet. */
  readonly #waiting = new Map<string, EarlyLoad>()
  /** The packages of which the program has evaluated a file by itself. */
  readonly #loadedLate = new Set<string | undefined>()

  #reasons: Plan['reasons'] = new Map()

  whyLate(file: string): string {
    return this.#reasons.get(file) ?? 'no spare has seen the last run load it'
  }

  /** `spoil` is called for a load that has a side effect this time, though none was seen in the last run. */
  evaluate(plan: Plan, entry: string, sideEffects: SideEffects, spoil: Spoil): void {
    const hasNewHooks = watchRequireHooks()
    this.#reasons = plan.reasons
    for (const planned of plan.planned) {
      const fail = (sideEffect: string) => {
        sideEffects.unwatch()
        spoil(planned.load.file, sideEffect)
      }
      const load = new EarlyLoad(planned)
      const sideEffect = lastingEffectOf(() => {
        sideEffects.watch(fail)
        try {
          return load.evaluate(entry) ?? (hasNewHooks() ? 'hooks require' : undefined)
        } catch {
          return 'throws'
        } finally {
          sideEffects.unwatch()
        }
      })
      if (sideEffect) fail(sideEffect)
      this.#all.push(load)
      this.#waiting.set(planned.load.file, load)
    }
    for (const load of this.#all.toReversed()) load.hide()
  }

  /** For a file that Node is about to evaluate. If an early load can take its place, puts it there and gives it. */
  adopt(module: NodeJS.Module, file: string, parent: string | undefined): PackageLoad | undefined {
    const load = this.#waiting.get(file)
    this.#waiting.delete(file)
    const difference = load && (this.#hasSamePackages(load) ? load.difference(parent) : 'a package that it builds on')
    if (load) debug(file, difference ? `is loaded again: ${difference} has changed` : 'was loaded ahead')
    if (difference) this.#reasons.set(file, `${difference} has changed`)
    if (!load || difference) {
      this.#loadedLate.add(packageOfFile(file))
      return undefined
    }
    load.adopt(module)
    for (const { file, isEmpty } of flatten(load.planned.load)) if (isEmpty) this.exposed.markEmpty(file)
    return load.planned.load
  }

  /** Whether each package that it requires is still the instance that it got, in the state that it saw. */
  #hasSamePackages(load: EarlyLoad): boolean {
    const { own, shared } = load.planned
    const usesShared = ({ planned }: EarlyLoad) =>
      [...planned.own, ...planned.shared].some((one) => shared.includes(one))
    const earlierUsers = this.#all.slice(0, this.#all.indexOf(load)).filter(usesShared)
    return (
      [...own, ...shared].every((directory) => !this.#loadedLate.has(directory)) &&
      shared.every((directory) => !this.exposed.has(directory)) &&
      earlierUsers.every(({ isAdopted }) => isAdopted)
    )
  }
}
