import { callerFiles } from '../../base/call-stack.js'
import { CircularLoadError } from '../../base/errors.js'
import { isObject } from '../../node/loaded-module.js'
import type { Scope, Slot } from '../namespace/model.js'
import { Budget } from '../tree/budget.js'
import type { DirectoryEntry, Entry } from '../tree/entry.js'
import { matchesLineage } from '../tree/locate.js'
import { namespaceCnamesOf } from '../tree/names.js'
import { linkGuard } from '../tree/walk.js'
import type { Generation, LoaderNames } from './roles.js'

export function eagerLoad(core: LoaderNames, generation: Generation, force: boolean): void {
  if (generation.eagerLoaded === 'forced' || (generation.eagerLoaded === 'yes' && !force)) return
  core.log(() => 'eager load start')
  const active = new Set(generation.scopes.flatMap(({ feeds }) => feeds.map(({ directory }) => directory.path)))
  const roots = core.tree.rootEntries().filter(({ path }) => active.has(path))
  loadDirectories(core, roots, force)
  generation.eagerLoaded = force ? 'forced' : 'yes'
  core.log(() => 'eager load end')
}

export function eagerLoadEach(cores: Iterable<LoaderNames>): void {
  for (const core of cores) if (core.generation) eagerLoad(core, core.generation, false)
}

/**
 * A package that `typewerk build` has made carries its own copy of Typewerk, with its own loaders. Each copy adds a
 * function here, so that `Loader.eagerLoadAll()` reaches them. Published packages rely on the name of this symbol.
 */
export function builtCopies(): Set<() => void> {
  const key = Symbol.for('typewerk.eagerLoads')
  if (!(key in globalThis)) Object.defineProperty(globalThis, key, { value: new Set() })
  return Reflect.get(globalThis, key)
}

export function checkNamespace(namespace: unknown): asserts namespace is object {
  if (isObject(namespace)) return
  throw new TypeError(`expected a namespace such as App.Admin, but got ${typeof namespace}: pass the object itself`)
}

export function loadDirectories(core: LoaderNames, directories: readonly DirectoryEntry[], force: boolean): void {
  const { tree } = core
  const budget = new Budget()
  const guardLinks = linkGuard(tree, directories)
  for (const start of directories) {
    if (!force && matchesLineage(tree.notEager, start)) continue
    const queue = [{ directory: start, scope: scopeOf(core, start) }]
    for (const { directory, scope } of queue) {
      const listing = scope?.scan.listings.get(directory.path) ?? []
      budget.spend(listing.length, directory)
      for (const { entry, cname } of listing) {
        if (!force && tree.notEager.matches(entry)) continue
        const slot = cname === undefined ? undefined : scope?.slots.get(cname)
        if (entry.kind === 'directory') {
          guardLinks(entry)
          queue.push({ directory: entry, scope: cname === undefined ? scope : open(slot) })
        } else if (slot && givesName(entry, slot) && !core.setupFiles.has(entry.realPath)) readEagerly(slot)
      }
    }
  }
}

export function givesName(file: Entry, { role, definition }: Slot): boolean {
  return role === 'owned' && definition.file?.path === file.path
}

/** A file may eager load its own directory, and so reach itself. That is no cycle: it is passed over, and finishes later. */
export function readEagerly(slot: Slot): void {
  if (slot.loading) return
  try {
    slot.readUnlessTypesOnly()
  } catch (error) {
    const file = slot.definition.file?.realPath
    if (!(error instanceof CircularLoadError && file && callerFiles(readEagerly).includes(file))) throw error
  }
}

/** The scope of the slot's children. A stub has none. */
export function open(slot: Slot | undefined): Scope | undefined {
  if (!slot?.present || slot.scope.owner.stubs.at(slot.cpath)) return undefined
  slot.read()
  return slot.children
}

/** Loads the namespaces down to that of a directory, or to the one that a file's name is in. */
export function scopeOf(core: LoaderNames, entry: Entry): Scope | undefined {
  const anchor = entry.root.anchor ?? core.root
  let scope = core.generation?.scopes.find(({ holder }) => holder === anchor)
  for (const cname of namespaceCnamesOf(core.tree, entry)) scope = open(scope?.slots.get(cname))
  return scope
}
