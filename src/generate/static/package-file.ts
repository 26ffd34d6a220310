// The package.json of the static copy, and what the package's own should say.
import { basename, dirname, join, relative, resolve } from 'node:path'
import { onDemand } from '../../base/on-demand.js'
import { isWithin, segmentsBelow, toPosix } from '../../base/paths.js'
import { GENERATED } from './barrels.js'
import type { Places } from './places.js'
import type { Linked } from './plan.js'

/** Bundlers take the first. wrangler has conditions of its own, without that one. */
const CONDITIONS = ['module', 'workerd']

/**
 * Bundlers go by the nearest package.json. So the copy has its own, and its `sideEffects` can't fall behind the cycles.
 * `paths` are all its files, as they would lie in the built directory.
 */
export function copyPackageFile(places: Places, { modules, fixed }: Linked, paths: readonly string[]): string {
  const { imports, browser } = places.fields
  const keepsImports = modules.some(({ specifiers, parsed, code }) =>
    [
      ...specifiers,
      ...parsed.module.dynamicImports.map(({ moduleRequest }) => code.slice(moduleRequest.start + 1)),
    ].some((specifier) => specifier.startsWith('#')),
  )
  const patterns = [...claimedEffects(places, modules, paths), ...fixed.map((path) => patternFor(path, places))]
  const fields = {
    type: 'module',
    sideEffects: patterns.length > 0 ? [...new Set(patterns)].sort() : false,
    imports: keepsImports ? movedInto(imports, places) : undefined,
    browser: typeof browser === 'object' ? movedInto(browser, places) : undefined,
  }
  return `${JSON.stringify(fields, undefined, 2)}\n`
}

/** What the package says of a file holds for its copy. A barrel has no effects, so a name that is not read doesn't run. */
function claimedEffects(places: Places, modules: Linked['modules'], paths: readonly string[]): string[] {
  const { directory, home, fields } = places
  if (fields.sideEffects === false) return []
  if (!Array.isArray(fields.sideEffects)) {
    const tops = paths.filter((path) => !path.endsWith('.map')).map((path) => segmentsBelow(directory, path))
    return tops.flatMap(([top = '', ...rest]) =>
      top === GENERATED ? [] : patternFor(join(directory, top), places) + (rest.length > 0 ? '/**' : ''),
    )
  }
  const globs = fields.sideEffects
    .map(String)
    .map((glob) => (glob.includes('/') ? glob.replace(/^\.\//, '') : `**/${glob}`))
  const matches = globs.length > 0 ? onDemand('picomatch')(globs, { dot: true }) : () => false
  const origins = new Map(modules.map(({ path, origin }) => [path, origin?.path ?? path]))
  const isClaimed = (path: string) => [path, places.inCopy(path)].some((each) => matches(toPosix(relative(home, each))))
  return paths.filter((path) => isClaimed(origins.get(path) ?? path)).map((path) => patternFor(path, places))
}

/** Bundlers don't agree on how to escape a character in a glob, so `*` stands for it. */
function patternFor(path: string, { directory }: Places): string {
  return `./${toPosix(relative(directory, path)).replace(/[*?[\]{}()!+@^$|,]+/g, '*')}`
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

/** The fields that package.json lacks for users to get the copy. `entry` is for a package that exports nothing yet. */
export function missingFields(places: Places, entry: string | undefined): Record<string, unknown> {
  const { home, out, fields } = places
  const spell = (path: string) => `./${toPosix(relative(home, path))}`
  const main = typeof fields.main === 'string' ? resolve(home, fields.main) : entry
  const present = fields.exports ?? (main && spell(main))
  const exports = withCopy(present, places, spell)
  const isListed = (each: unknown) => isWithin(out, resolve(home, String(each).replace(/^\/|\/?\*.*/g, '')))
  return {
    ...(JSON.stringify(exports) !== JSON.stringify(fields.exports) && { exports }),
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
