// The package.json of the static copy, and what the package's own should say.
import { basename, dirname, relative, resolve } from 'node:path'
import { isWithin, toPosix } from '../../base/paths.js'
import type { Linked } from './link.js'
import type { Module } from './module.js'
import type { Places } from './places.js'
import type { StaticPlan } from './plan.js'
import { sideEffectsOfCopy, sideEffectsOfPackage } from './side-effects.js'

/** Bundlers take the first. wrangler has conditions of its own, without that one. */
const CONDITIONS = ['module', 'workerd']

/** webpack goes by the nearest package.json. So the copy has its own, whose `sideEffects` can't fall behind the cycles. */
export function copyPackageFile(plan: StaticPlan, linked: Linked, assets: readonly string[]): string {
  const { places } = plan
  const { imports, browser } = places.fields
  const fields = {
    type: 'module',
    sideEffects: sideEffectsOfCopy(plan, linked, assets),
    imports: [...linked.graph.modules.values()].some(usesImportsField) ? movedInto(imports, places) : undefined,
    browser: typeof browser === 'object' ? movedInto(browser, places) : undefined,
  }
  return `${JSON.stringify(fields, undefined, 2)}\n`
}

function usesImportsField({ specifiers, parsed, code }: Module): boolean {
  // The request of an `import()` begins with its quote.
  const isDynamic = parsed.module.dynamicImports.some(({ moduleRequest }) => code[moduleRequest.start + 1] === '#')
  return isDynamic || specifiers.some((specifier) => specifier.startsWith('#'))
}

/** A field of package.json, with its paths into the built directory made relative to that. Other paths are dropped. */
function movedInto(value: unknown, places: Places): unknown {
  if (typeof value === 'string') {
    if (!value.startsWith('./')) return value
    const path = resolve(places.home, value)
    return isWithin(path, places.directory) ? `./${toPosix(relative(places.directory, path))}` : undefined
  }
  if (Array.isArray(value)) return value.flatMap((each) => movedInto(each, places) ?? [])
  if (typeof value !== 'object' || value === null) return value
  const entries = Object.entries(value).map(([key, each]) => [movedInto(key, places), movedInto(each, places)])
  return Object.fromEntries(entries.filter(([key]) => key !== undefined))
}

/** The fields that the package's own package.json needs for its users to get the copy. */
export function missingFields(plan: StaticPlan, linked: Linked, assets: readonly string[]): Record<string, unknown> {
  const { places } = plan
  const { home, out, fields } = places
  const entry = fields.private ? undefined : plan.setups.find((module) => plan.rootsExportedBy(module).size > 0)?.path
  const sideEffects = sideEffectsOfPackage(places, linked, assets)
  const spell = (path: string) => `./${toPosix(relative(home, path))}`
  const main = typeof fields.main === 'string' ? resolve(home, fields.main) : entry
  const present = fields.exports ?? (main && spell(main))
  const exports = withCopy(present, places, spell)
  const isListed = (each: unknown) => isWithin(out, resolve(home, String(each).replace(/^\/|\/?\*.*/g, '')))
  const isNew = JSON.stringify(exports) !== JSON.stringify(fields.exports)
  return {
    ...(isNew && { exports }),
    ...(sideEffects && { sideEffects }),
    ...(Array.isArray(fields.files) &&
      !fields.files.some(isListed) && { files: [...fields.files, spell(out).slice(2)] }),
  }
}

function withCopy(value: unknown, places: Places, spell: (path: string) => string): unknown {
  if (typeof value === 'string') {
    const path = resolve(places.home, value)
    const isModule = isWithin(dirname(path), places.directory) && /\.m?js$|\*$/.test(basename(path))
    const copy = spell(places.inCopy(path))
    return isModule ? { ...Object.fromEntries(CONDITIONS.map((each) => [each, copy])), default: value } : value
  }
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value
  const leadsToCopy = (each: unknown) => typeof each === 'string' && isWithin(resolve(places.home, each), places.out)
  const entries = Object.entries(value)
  if (entries.some(([key, each]) => !key.startsWith('.') && leadsToCopy(each))) return value
  return Object.fromEntries(
    entries.flatMap(([key, each]) => {
      const changed = key === 'require' || key === 'node' ? each : withCopy(each, places, spell)
      return key === 'default' && typeof each === 'string' && changed !== each
        ? Object.entries(changed as object)
        : [[key, changed]]
    }),
  )
}
