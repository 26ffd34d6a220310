import type { Linkage } from '../../compile/compiled.js'
import type { Exports } from '../../node/loaded-module.js'

/** Reads a variable of a module. */
export type Getter = () => unknown

/** A variable of a module, by the key that the module has for it. `null` stands for the module's namespace. */
export interface Binding {
  readonly module: ModuleRecord
  readonly key: string | number | null
}

export type Status = 'unlinked' | 'linked' | 'evaluating' | 'evaluating-async' | 'evaluated'

/** A module as the specification's algorithms see it. The fields are those of its Cyclic Module Record. */
export abstract class ModuleRecord {
  /** For messages: a path, or a URL such as `node:fs`. */
  abstract readonly file: string
  /** Whether its own code has top-level await. */
  readonly awaits: boolean = false
  /** The module for each of its requests. They are filled in when a load reaches it. */
  dependencies: ModuleRecord[] = []
  status: Status = 'unlinked'
  /** Boxed, since anything can be thrown. */
  failure: { readonly error: unknown } | undefined
  index = 0
  ancestorIndex = 0
  cycleRoot: ModuleRecord = this
  /** If it is the root of a cycle: all members of that cycle. */
  cycle: readonly ModuleRecord[] = []
  /** Set for as long as it waits, for itself or for a dependency. */
  asyncOrder: number | undefined
  pendingDependencies = 0
  readonly asyncParents: ModuleRecord[] = []
  /** If it is the root of a cycle: the loads that wait for it. */
  readonly waiters: Array<{ resolve(): void; reject(error: unknown): void }> = []
  /** How many loads have it in their graph and have not ended. */
  holders = 0

  /** Caches of resolve-export.ts and namespace.ts. */
  resolved: Map<string, Binding> | undefined
  bindings: ReadonlyMap<string, Binding> | undefined
  exportedNames: ReadonlySet<string> | undefined
  namespace: Exports | undefined

  /** The exports that are its own variables, each with its key. */
  abstract get localExports(): ReadonlyMap<string, string | number>
  /** What it exports from other modules. */
  get passedOn(): Pick<Linkage, 'indirectExports' | 'starExports'> {
    return NOTHING_PASSED_ON
  }
  abstract getter(key: string | number): Getter
  /** Runs its code. A promise means that it has reached an await. */
  abstract execute(): Promise<unknown> | undefined
  /** Whether one of its exports is the same variable as `other`. Two modules of Node's may re-export one variable. */
  shares(_key: string | number, _other: Binding): boolean {
    return false
  }
  /** Called when its whole cycle has finished or failed. */
  didSettle(): void {}
  /** Called when it has not run, and no load holds it any more. */
  didGoUnused(): void {}
}

const NOTHING_PASSED_ON = { indirectExports: [], starExports: [] }
