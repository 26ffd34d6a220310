// ResolveExport and GetExportedNames, from the specification's chapter on Source Text Module Records.

import { type Recursion, recurse } from '../../base/recursion.js'
import type { Imported } from '../../compile/compiled.js'
import type { Binding, ModuleRecord } from './record.js'

export type Resolution = Binding | 'ambiguous' | undefined

export function resolveImport(importer: ModuleRecord, [request, name]: Imported): Resolution {
  const module = importer.dependencies[request] as ModuleRecord
  return name === null ? { module, key: null } : resolveExport(module, name)
}

function resolveExport(module: ModuleRecord, name: string): Resolution {
  const direct = directly(module, name)
  if (direct) return direct
  // `export { a } from` a file that declares `a` is the usual line of a barrel, and needs no search.
  const [request, imported] = indirectExport(module, name) ?? []
  const passedOn = request !== undefined && imported && directly(module.dependencies[request] as ModuleRecord, imported)
  const found = passedOn || recurse(search(module, name, new Map()))
  if (typeof found !== 'object') return found
  module.resolved ??= new Map()
  module.resolved.set(name, found)
  return found
}

function directly(module: ModuleRecord, name: string): Binding | undefined {
  const key = module.localExports.get(name)
  return key === undefined ? module.resolved?.get(name) : { module, key }
}

const indirectByName = new WeakMap<object, Map<string, Imported>>()

function indirectExport({ passedOn: { indirectExports } }: ModuleRecord, name: string): Imported | undefined {
  let byName = indirectByName.get(indirectExports)
  if (!byName) {
    byName = new Map(indirectExports.map(([exported, ...from]) => [exported, from]))
    indirectByName.set(indirectExports, byName)
  }
  return byName.get(name)
}

function* search(module: ModuleRecord, name: string, asked: Map<ModuleRecord, string[]>): Recursion<Resolution> {
  const direct = directly(module, name)
  if (direct) return direct
  const names = asked.get(module) ?? []
  if (names.includes(name)) return undefined
  asked.set(module, [...names, name])

  const indirect = indirectExport(module, name)
  if (indirect) {
    const source = module.dependencies[indirect[0]] as ModuleRecord
    return indirect[1] === null
      ? { module: source, key: null }
      : ((yield search(source, indirect[1], asked)) as Resolution)
  }
  if (name === 'default') return undefined
  let first: Binding | undefined
  for (const source of starSources(module)) {
    const hasStars = source.passedOn.starExports.length > 0
    if (!hasStars && !exportedNames(source).has(name)) continue
    const found = (yield search(source, name, asked)) as Resolution
    if (found === 'ambiguous' || (found && first && !isSame(first, found))) return 'ambiguous'
    first ??= found
  }
  return first
}

function isSame(a: Binding, b: Binding): boolean {
  return (a.module === b.module && a.key === b.key) || (a.key !== null && a.module.shares(a.key, b))
}

function starSources(module: ModuleRecord): ModuleRecord[] {
  return module.passedOn.starExports.map((request) => module.dependencies[request] as ModuleRecord)
}

/** All that a module exports, apart from what is ambiguous. */
export function bindingsOf(module: ModuleRecord): ReadonlyMap<string, Binding> {
  if (module.bindings) return module.bindings
  const bindings = new Map<string, Binding>()
  const { indirectExports, starExports } = module.passedOn
  const passesOn = indirectExports.length > 0 || starExports.length > 0
  for (const name of passesOn ? exportedNames(module) : module.localExports.keys()) {
    const binding = resolveExport(module, name)
    if (typeof binding === 'object') bindings.set(name, binding)
  }
  if (passesOn) module.bindings = bindings
  return bindings
}

function exportedNames(module: ModuleRecord): ReadonlySet<string> {
  if (module.exportedNames) return module.exportedNames
  const names = new Set<string>()
  const sources = new Set([module])
  for (const source of sources) {
    const own = source.exportedNames ?? [
      ...source.localExports.keys(),
      ...source.passedOn.indirectExports.map(([name]) => name),
    ]
    for (const name of own) if (source === module || name !== 'default') names.add(name)
    if (!source.exportedNames) for (const next of starSources(source)) sources.add(next)
  }
  module.exportedNames = names
  return names
}
