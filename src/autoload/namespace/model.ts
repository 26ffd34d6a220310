// Scopes hold slots, and slots hold scopes. Each knows the other only by what is declared here.
import type { FileFacts, ModuleSource } from '../sources/module-source.js'
import type { ReloadGroup } from '../tracking/reload-group.js'
import type { Definition, Feed, Scan } from '../tree/scan.js'
import type { Log, Tree } from '../tree/tree.js'

/** A value, which may be `undefined`. It is a getter where it can change. */
export interface Box {
  readonly value: unknown
}

/** What scopes and slots need from their loader. */
export interface Owner {
  readonly tree: Tree
  readonly modules: ModuleSource
  readonly facts: FileFacts
  /** There is one if reloading is on. */
  readonly group: ReloadGroup | undefined
  readonly sealed: boolean
  readonly log: Log
  /** Whether the read of an unknown name throws. */
  readonly strict: boolean
  readonly stubs: { at(cpath: string): Box | undefined; hasAnyBelow(cpath: string): boolean }
  /** The slot is about to get its value. */
  willLoad(slot: Slot): void
  didLoad(slot: Slot): void
}

/** The names that one loader puts on one namespace. */
export interface Scope {
  readonly owner: Owner
  readonly parent: Slot | undefined
  readonly cpath: string
  /** The cpath with the root's name before it. */
  readonly label: string
  readonly key: string
  /** The object that has the names: a namespace of ours, or the user's class or object. */
  readonly holder: object
  /** Where the properties are defined. It is the holder, unless that is a Proxy. */
  readonly target: object
  readonly feeds: readonly Feed[]
  readonly scan: Scan
  readonly slots: ReadonlyMap<string, Slot>
  readonly stale: boolean
  cpathOf(cname: string): string
  /** Opens the scope of a slot's children on the slot's value. */
  nest(slot: Slot, holder: object): Scope
  /** Takes its names off the holder, and off the objects it borrowed. Gives the holders that lost names. */
  close(): object[]
  /** Carries its names, loaded or pending, over to the object that has replaced the holder. */
  moveTo(holder: object): void
}

/**
 * `owned`: the loader defines the name. If the namespace has it already, a file is `shadowed`, and a directory adds
 * its children to the `borrowed` value.
 */
export type Role = 'owned' | 'borrowed' | 'shadowed'

/** One name of one scope. */
export interface Slot {
  readonly scope: Scope
  readonly cname: string
  readonly cpath: string
  readonly label: string
  readonly key: string
  /** Its file, or else its first directory. */
  readonly path: string
  readonly definition: Definition
  readonly role: Role
  readonly loaded: Box | undefined
  /** Whether its file had only types, or nothing, when it was last looked at. Such a name is no key of its namespace. */
  readonly hasOnlyTypes: boolean
  readonly children: Scope | undefined
  readonly loading: boolean
  readonly stale: boolean
  /** False once someone has deleted the property by hand. */
  readonly present: boolean
  /** Why the last load failed, if the file lacked its export or had no code at all. */
  lacked: 'export' | 'code' | undefined
  /** What a read of the name gives. */
  read(): unknown
  /** As `read`, but a file of types alone gives `undefined`. */
  readUnlessTypesOnly(): unknown
  /** Defines the name on the scope's holder. If the holder has it already, the slot becomes borrowed or shadowed. */
  claim(): void
  /** Defines the property anew: as its value once that is settled, and otherwise as a getter. */
  install(): void
  /** Puts the names of its directories on `value`. */
  attachChildren(value: unknown): void
}
