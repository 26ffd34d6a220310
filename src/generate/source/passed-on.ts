import { isAbsolute } from 'node:path'
import { tryResolve } from '../../compile/project/resolve.js'
import { sourceExports } from './exports.js'

export interface FoundExport {
  /** Two exports with the same origin are one binding. */
  readonly origin: string
  readonly isType: boolean
  /** Whether it is a type that the compiler would still list as a key of the module. */
  readonly isAmbient: boolean
}

/** All the exports of a file, those that it passes on from others included, as far as their text shows them. */
export function passedOnExports(file: string, above: readonly string[] = []): Map<string, FoundExport> {
  const found = above.includes(file) ? undefined : sourceExports(file)
  const all = new Map<string, FoundExport>()
  if (!found) return all

  const known = new Map<string, Map<string, FoundExport>>()
  const exportsOf = (specifier: string) => {
    if (!known.has(specifier)) {
      const target = tryResolve(specifier, file)
      known.set(specifier, target && isAbsolute(target) ? passedOnExports(target, [...above, file]) : new Map())
    }
    return known.get(specifier) as Map<string, FoundExport>
  }

  for (const name of [...found.names, ...found.types]) {
    const from = found.reexports.get(name)
    const passed = from && exportsOf(from.specifier).get(from.name)
    const origin = passed?.origin ?? (from ? `${from.specifier}#${from.name}` : `${file}#${name}`)
    const isType = found.types.has(name) || passed?.isType === true
    all.set(name, { origin, isType, isAmbient: found.ambient.has(name) || passed?.isAmbient === true })
  }
  for (const specifier of [...found.stars, ...found.typeStars]) {
    const isTypeStar = !found.stars.includes(specifier)
    for (const [name, passed] of exportsOf(specifier)) {
      if (name === 'default' || all.has(name)) continue
      all.set(name, isTypeStar && !passed.isType ? { ...passed, isType: true, isAmbient: true } : passed)
    }
  }
  return all
}
