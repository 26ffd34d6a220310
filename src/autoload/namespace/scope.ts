import { joinCpath } from '../naming/cpath.js'
import { assign } from '../tracking/transaction.js'
import { invalidName } from '../tree/names.js'
import { entryOf, type Feed, type Scan, scan } from '../tree/scan.js'
import { closeStaleScopes, joinHolder, leaveHolder } from './holders.js'
import { anchorKey } from './keys.js'
import type { Owner, Scope, Slot } from './model.js'
import { targetOf } from './namespace-object.js'
import { LazySlot } from './slot.js'

/** Where a scope stands: under a slot, or directly on an object that roots hang from. */
export type Position = Slot | { readonly cpath: string; readonly label: string }

const FUNCTION_PROPERTIES = ['name', 'length', 'prototype']

export class OpenScope implements Scope {
  readonly owner: Owner
  readonly parent: Slot | undefined
  readonly cpath: string
  readonly label: string
  readonly key: string
  holder: object
  feeds: readonly Feed[]
  scan: Scan
  slots: ReadonlyMap<string, LazySlot> = new Map()
  closed = false

  /** Scans the feeds and defines their names on `holder`: all of them, or none. */
  constructor(owner: Owner, holder: object, feeds: readonly Feed[], position: Position) {
    this.owner = owner
    this.parent = position instanceof LazySlot ? position : undefined
    this.cpath = position.cpath
    this.label = position.label
    this.key = this.parent?.key ?? anchorKey(holder)
    this.holder = holder
    this.feeds = feeds
    this.scan = this.#read(feeds)
    this.slots = new Map(
      [...this.scan.definitions].map(([cname, definition]) => [cname, new LazySlot(this, definition)]),
    )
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

  nest(slot: Slot, holder: object): Scope {
    return new OpenScope(this.owner, holder, slot.definition.feeds, slot)
  }

  close(): object[] {
    const holders = [...this.slots.values()].flatMap((slot) => slot.withdraw())
    assign(this, 'closed', true)
    leaveHolder(this)
    return [this.holder, ...holders]
  }

  moveTo(holder: object): void {
    if (holder !== this.holder) this.#occupy(holder)
  }

  /** Scans these feeds again. The slots are left for the caller to bring in line. */
  rescan(feeds: readonly Feed[]): void {
    assign(this, 'scan', this.#read(feeds))
    assign(this, 'feeds', feeds)
    this.#checkNamesFit(this.holder)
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
    closeStaleScopes(holder)
    assign(this, 'holder', holder)
    joinHolder(this)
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
}
