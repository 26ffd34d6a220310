// What a partial reload does to names.
import { assign, define } from '../tracking/transaction.js'
import type { Definition, Feed } from '../tree/scan.js'
import { listingKey } from './keys.js'
import type { Scope, Slot } from './model.js'
import type { OpenScope } from './scope.js'
import { definesOnlyTypes, LazySlot } from './slot.js'

/** Hears what a partial reload does to names. */
export interface Changes {
  /** Whoever read this node of the dependency graph is out of date. */
  outdate(key: string): void
  /** The slot still has its value. */
  willUnload(slot: Slot): void
}

/** Scans again if the scope `isTouched` or has other feeds, and does the same further down. */
export function refresh(
  scope: Scope,
  feeds: readonly Feed[],
  isTouched: (scope: Scope) => boolean,
  changes: Changes,
): void {
  const open = scope as OpenScope
  const paths = (of: readonly Feed[]) => of.map(({ directory }) => directory.realPath).join('\0')
  if (paths(feeds) !== paths(scope.feeds) || isTouched(scope)) {
    open.rescan(feeds)
    reconcile(open, changes)
  }
  for (const { children, definition } of scope.slots.values())
    if (children) refresh(children, definition.feeds, isTouched, changes)
}

/** Makes the name pending again. Its children wait for the new value. */
export function reset(slot: Slot, changes: Changes): void {
  changes.outdate(slot.key)
  checkForCode(slot, changes)
  if (!slot.loaded) return
  changes.willUnload(slot)
  assign(slot, 'loaded', undefined)
  slot.install()
  slot.scope.owner.log(() => `${slot.label} is unloaded`)
}

function reconcile(scope: OpenScope, changes: Changes): void {
  const { definitions } = scope.scan
  const before = scope.slots
  for (const [cname, slot] of before) {
    const definition = definitions.get(cname)
    if (definition) redefine(slot, definition, changes)
    else remove(slot, changes)
  }
  if ([...before.keys()].join() === [...definitions.keys()].join()) return

  const slots = new Map(
    [...definitions].map(([cname, found]) => [cname, before.get(cname) ?? new LazySlot(scope, found)]),
  )
  assign(scope, 'slots', slots)
  for (const [cname, slot] of slots) {
    if (before.has(cname)) moveToEnd(slot)
    else {
      slot.claim()
      changes.outdate(slot.key)
    }
  }
  outdateListing(scope, changes)
}

/** A file that gets its first code, or loses all but its types, changes the keys of its namespace. */
function checkForCode(slot: Slot, changes: Changes): void {
  if (definesOnlyTypes(slot) === slot.hasOnlyTypes) return
  assign(slot, 'hasOnlyTypes', !slot.hasOnlyTypes)
  if (slot.role === 'owned') slot.install()
  outdateListing(slot.scope, changes)
}

function outdateListing(scope: Scope, changes: Changes): void {
  changes.outdate(listingKey(scope.key))
  if (scope.target !== scope.holder) return
  // Only a Proxy sees who lists its names or misses one. For a class of this loader's, that may be anyone who read the
  // class. For an object from elsewhere, it may be any file.
  const suspects = scope.parent?.role === 'owned' ? [scope.key] : (scope.owner.group?.modules.keys() ?? [])
  for (const node of suspects) changes.outdate(node)
}

function redefine(slot: LazySlot, definition: Definition, changes: Changes): void {
  const before = slot.definition
  const sameExport = before.file?.realPath === definition.file?.realPath && before.exported === definition.exported
  // Rivals are compared as the name loads, so that has to happen again.
  if (!sameExport || definition.rivals.length > 0 || before.feeds.length > 0 !== definition.feeds.length > 0)
    reset(slot, changes)
  assign(slot, 'definition', definition)
  checkForCode(slot, changes)
  if (definition.feeds.length === 0 && slot.children) {
    removeChildren(slot, changes)
    slot.children.close()
    assign(slot, 'children', undefined)
  }
  if (slot.role !== 'owned') slot.claim()
}

function remove(slot: LazySlot, changes: Changes): void {
  if (slot.loaded) changes.willUnload(slot)
  removeChildren(slot, changes)
  changes.outdate(slot.key)
  slot.withdraw()
  assign(slot, 'removed', true)
}

function removeChildren({ children }: Slot, changes: Changes): void {
  for (const child of children?.slots.values() ?? []) remove(child as LazySlot, changes)
}

/** Keeps the order of keys that of a fresh scan. */
function moveToEnd({ scope: { target }, cname, role }: Slot): void {
  const descriptor = role === 'owned' ? Reflect.getOwnPropertyDescriptor(target, cname) : undefined
  if (!descriptor) return
  define(target, cname, undefined)
  define(target, cname, descriptor)
}
