// Which files of the static copy a bundler must run even if it uses none of their exports.
import { relative } from 'node:path'
import { reachable, reversed } from '../../base/graph.js'
import { onDemand } from '../../base/on-demand.js'
import { toPosix } from '../../base/paths.js'
import { isInert } from '../build/inert.js'
import type { Linked } from './link.js'
import type { Module } from './module.js'
import type { Places } from './places.js'
import type { StaticPlan } from './plan.js'

/** `sideEffects` for the copy's own package.json. What the package says of a file holds for its copy. */
export function sideEffectsOfCopy(plan: StaticPlan, linked: Linked, assets: readonly string[]): string[] | false {
  const { places } = plan
  const isSilent = (places.fields.sideEffects ?? true) === true
  const own = isSilent ? [...mayHaveEffects(plan, linked), ...assets] : claimed(places, linked, assets)
  const patterns = patternsFor([...linked.ordered, ...linked.attaching, ...own], places.directory)
  return patterns.length > 0 && patterns
}

/**
 * Vite goes by the package's own package.json alone, so that must cover the copies of the files that it lists. Vite
 * keeps the order of a cycle without being told. This gives the new value of `sideEffects`, if one is needed.
 */
export function sideEffectsOfPackage(places: Places, linked: Linked, assets: readonly string[]): string[] | undefined {
  if ((places.fields.sideEffects ?? true) === true) return undefined
  const isListed = listMatcher(places)
  const copies = [...linked.attaching, ...claimed(places, linked, assets)].map((path) => places.inCopy(path))
  const lacking = patternsFor(
    copies.filter((path) => !isListed(path)),
    places.home,
  )
  return lacking.length > 0 ? [...listIn(places), ...lacking] : undefined
}

function claimed(places: Places, { graph }: Linked, assets: readonly string[]): string[] {
  const isListed = listMatcher(places)
  return [...graph.modules.keys(), ...assets].filter((path) => {
    const original = graph.modules.get(path)?.origin?.path ?? path
    return isListed(original) || isListed(places.inCopy(original))
  })
}

function listIn({ fields: { sideEffects } }: Places): string[] {
  return Array.isArray(sideEffects) ? sideEffects.map(String) : []
}

function listMatcher(places: Places): (path: string) => boolean {
  const globs = listIn(places).map((glob) => (glob.includes('/') ? glob.replace(/^\.\//, '') : `**/${glob}`))
  const matches = onDemand('picomatch')(globs, { dot: true })
  return (path) => matches(toPosix(relative(places.home, path)))
}

/** Bundlers don't agree on how to escape a character in a glob, so `*` stands for it. */
function patternsFor(paths: readonly string[], from: string): string[] {
  const patterns = paths.map((path) => `./${toPosix(relative(from, path)).replace(/[*?[\]{}()!+@^$|,]+/g, '*')}`)
  return [...new Set(patterns)].sort()
}

/** The files that do more than make values, or import one that may. A barrel is none, so a bundler can skip it. */
function mayHaveEffects({ barrels }: StaticPlan, { graph }: Linked): string[] {
  const generated = new Set(barrels.modules.map(({ path }) => path))
  const modules = [...graph.modules.values()].filter(({ path }) => !generated.has(path))
  const mayAct = (module: Module) =>
    !module.body.every(isInert) || module.specifiers.some((specifier) => !graph.target(module, specifier))
  const importersOf = reversed(modules, (module) => graph.importsOf(module))
  return [...reachable(modules.filter(mayAct), importersOf)].map(({ path }) => path)
}
