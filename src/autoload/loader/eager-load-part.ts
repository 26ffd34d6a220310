// Eager loads of one directory or one namespace.
import type { Scope } from '../namespace/model.js'
import { originOf } from '../namespace/origin.js'
import { locate } from '../tree/locate.js'
import { type Definition, type Feed, scan } from '../tree/scan.js'
import { linkGuard } from '../tree/walk.js'
import { checkNamespace, loadDirectories, open } from './eager-load.js'
import { importedNames } from './imported.js'
import { loadEagerly } from './load-file.js'
import { invalidPath, unmanaged } from './path-errors.js'
import type { Generation, LoaderNames } from './roles.js'

export function eagerLoadDir(core: LoaderNames, generation: Generation, path: string): void {
  if (core.tree.fileSystem.kindOf(path) !== 'directory')
    throw invalidPath(path, 'is not a directory', 'For a file, call loadFile()')
  const entry = locate(core.tree, path, 'directory')
  if (entry === 'unmanaged') throw unmanaged(core, path)
  if (generation.eagerLoaded !== 'no' || typeof entry === 'string' || entry.kind === 'file') return
  if (core.tree.list(entry).length > 0) loadDirectories(core, [entry], false)
}

export function eagerLoadNamespace(core: LoaderNames, generation: Generation, namespace: unknown): void {
  checkNamespace(namespace)
  if (generation.eagerLoaded !== 'no') return
  loadDirectories(core, scopeOn(core, generation, namespace)?.feeds.map(({ directory }) => directory) ?? [], false)
}

/** The loader's scope on a namespace, or on the one that a reload has put in its place. */
export function scopeOn(core: LoaderNames, { scopes }: Generation, namespace: object): Scope | undefined {
  const findScope = () => {
    const { anchor, mount } = originOf(namespace) ?? { anchor: namespace, mount: [] }
    let scope = scopes.find(({ holder }) => holder === anchor)
    for (const cname of mount) scope = open(scope?.slots.get(cname))
    return scope
  }
  const known = findScope()
  if (!known) for (const { feeds } of scopes) readIfImported(core, feeds, namespace)
  return known ?? findScope()
}

/** The namespace may be a class that was imported, and whose name nobody has read. This finds its file and reads it. */
function readIfImported(core: LoaderNames, roots: readonly Feed[], namespace: object): void {
  const { tree, modules } = core
  const guardLinks = linkGuard(
    tree,
    roots.map(({ directory }) => directory),
  )
  const found: Definition[] = []
  const queue = [roots]
  for (const feeds of queue) {
    for (const { directory } of feeds) guardLinks(directory)
    for (const definition of scan(tree, feeds, () => {}).definitions.values()) {
      if (definition.feeds.length === 0) continue
      queue.push(definition.feeds)
      // A bundle can't tell which files have run, so each is run to compare. One with the class's name comes first.
      found[definition.cname === Reflect.get(namespace, 'name') ? 'unshift' : 'push'](definition)
    }
  }
  for (const { file } of found) {
    if (!file || !(modules.isEvaluated?.(file.realPath) ?? !originOf(namespace))) continue
    if (!importedNames(core, file.realPath).some(({ value }) => value === namespace)) continue
    loadEagerly(core, file)
    return
  }
}
