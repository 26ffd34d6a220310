import { assign, put } from '../modules/journal.js'
import { joinCpath } from '../naming/cpath.js'
import type { DirectoryEntry } from '../tree/entry.js'
import { invalidName } from '../tree/names.js'
import { entryOf, type Feed, type Scan, scan } from '../tree/scan.js'
import { anchorKey, listingKey } from './keys.js'
import type { Changes, Owner } from './owner.js'
import { targetOf } from './proxy.js'
import { Slot } from './slot.js'

/** Where a scope stands: under a slot, or directly on an object that roots hang from. */
export type Position = Slot | { readonly cpath: string; readonly label: string }

const FUNCTION_PROPERTIES = ['name', 'length', 'prototype']

/** Several loaders can fill one object, each with a scope of its own. */
const scopesByHolder = new WeakMap<object, readonly Scope[]>()

export function scopesOn(holder: object): Scope[] {
  return scopesByHolder.get(holder)?.filter((scope) => !scope.stale) ?? []
}

/** The names that one loader puts on one namespace. */
export class Scope {
  readonly owner: Owner
  readonly parent: Slot | undefined
  readonly cpath: string
  /** The cpath with the root's name before it. */
  readonly label: string
  readonly key: string
  holder: object
  feeds: readonly Feed[]
  scan: Scan
  slots: ReadonlyMap<string, Slot> = new Map()
  closed = false

  /** Scans the feeds and defines their names on `holder`: all of them, or none. */
  constructor(owner: Owner, holder: object, feeds: readonly Feed[], position: Position) {
    this.owner = owner
    this.parent = position instanceof Slot ? position : undefined
    this.cpath = position.cpath
    this.label = position.label
    this.key = this.parent?.key ?? anchorKey(holder)
    this.holder = holder
    this.feeds = feeds
    this.scan = this.#read(feeds)
    this.slots = new Map([...this.scan.definitions].map(([cname, definition]) => [cname, new Slot(this, definition)]))
    try {
      this.#occupy(holder)
    } catch (error) {
      this.close()
      throw error
    }
  }

  /** An unload closes only the outermost scopes, so that it takes the same time for any size of application. */
  get stale(): boolean {
    return this.closed || (this.parent?.stale ?? false)
  }

  get target(): object {
    return targetOf(this.holder)
  }

  cpathOf(cname: string): string {
    return joinCpath(this.cpath, cname)
  }

  /** Takes its names off the holder, and off the objects it borrowed. Gives the holders that lost names. */
  close(): object[] {
    const holders = [...this.slots.values()].flatMap((slot) => slot.withdraw())
    assign(this, 'closed', true)
    put(
      scopesByHolder,
      this.holder,
      scopesByHolder.get(this.holder)?.filter((scope) => scope !== this),
    )
    return [this.holder, ...holders]
  }

  /** Carries its names, loaded or pending, over to the object that has replaced the holder. */
  moveTo(holder: object): void {
    if (holder !== this.holder) this.#occupy(holder)
  }

  /** Scans again if `touches` one of its directories or it has other feeds, and does the same further down. */
  refresh(feeds: readonly Feed[], touches: (directory: DirectoryEntry) => boolean, changes: Changes): void {
    const paths = (of: readonly Feed[]) => of.map(({ directory }) => directory.realPath).join('\0')
    if (paths(feeds) !== paths(this.feeds) || feeds.some(({ directory }) => touches(directory))) {
      assign(this, 'scan', this.#read(feeds))
      assign(this, 'feeds', feeds)
      this.#checkNamesFit(this.holder)
      this.#reconcile(changes)
    }
    for (const slot of this.slots.values()) slot.children?.refresh(slot.definition.feeds, touches, changes)
  }

  #read(feeds: readonly Feed[]): Scan {
    const { tree, group } = this.owner
    const result = scan(tree, feeds)
    if (!group) return result
    for (const listing of result.listings.values()) {
      for (const { entry } of listing) if (entry.linked && !entry.parent?.linked) group.linkTargets.add(entry.realPath)
    }
    return result
  }

  #occupy(holder: object): void {
    this.#checkNamesFit(holder)
    // An object that outlived a reload, such as a package's class, still has the names of its old scope.
    for (const scope of scopesByHolder.get(holder) ?? []) if (scope.stale) scope.close()
    assign(this, 'holder', holder)
    put(scopesByHolder, holder, [...scopesOn(holder).filter((scope) => scope !== this), this])
    for (const slot of this.slots.values()) slot.claim()
  }

  #checkNamesFit(holder: object): void {
    if (typeof holder !== 'function') return
    for (const cname of FUNCTION_PROPERTIES) {
      const definition = this.scan.definitions.get(cname)
      if (!definition) continue
      const problem = `${this.label} is a class or function, which has a ${cname} of its own`
      throw invalidName(this.owner.tree, entryOf(definition), cname, problem)
    }
  }

  #reconcile(changes: Changes): void {
    const { definitions } = this.scan
    const before = this.slots
    for (const [cname, slot] of before) {
      const definition = definitions.get(cname)
      if (definition) slot.redefine(definition, changes)
      else slot.remove(changes)
    }
    if ([...before.keys()].join() === [...definitions.keys()].join()) return

    const slots = new Map([...definitions].map(([cname, found]) => [cname, before.get(cname) ?? new Slot(this, found)]))
    assign(this, 'slots', slots)
    for (const [cname, slot] of slots) {
      if (before.has(cname)) slot.moveToEnd()
      else {
        slot.claim()
        changes.outdate(slot.key)
      }
    }
    changes.outdate(listingKey(this.key))
    // Only a Proxy sees who lists its names or misses one. For a class, that may be anyone who read it.
    if (this.target === this.holder) changes.outdate(this.key)
  }
}

/** Once a loader has given up names on these objects for good, those of other loaders take their place. */
export function claimVacantNames(holders: Iterable<object>): void {
  for (const holder of holders) {
    for (const scope of scopesOn(holder)) {
      for (const slot of scope.slots.values()) {
        if (slot.role !== 'owned' && !Object.hasOwn(scope.target, slot.cname)) slot.claim()
      }
    }
  }
}
