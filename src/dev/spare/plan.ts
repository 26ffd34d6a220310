import type { LastRun, LoadContext, PackageLoad } from '../protocol.js'
import { debug, ExposedPackages, packageOfFile, shortName } from './packages.js'

/** A load that is safe to do ahead. */
export interface Planned {
  readonly load: PackageLoad
  readonly context: LoadContext
  /** The directories of the packages that it is the first to load, and of those that an earlier load has loaded. */
  readonly own: readonly string[]
  readonly shared: readonly string[]
}

export interface Plan {
  readonly planned: readonly Planned[]
  /** By first file, why each of the other loads is left to the program. */
  readonly reasons: Map<string, string>
}

/**
 * Picks from the last run's loads, in their order. One is safe if it had no side effect, and required no package that
 * the program may have configured. If it is not safe, the packages that it required may still be.
 */
export function planLoads({ events, unsafeFiles }: LastRun): Plan {
  const planned: Planned[] = []
  const reasons = new Map<string, string>()
  const exposed = new ExposedPackages()
  const ahead = new Set<string>()
  const loaded = new Set<string>()

  const visit = (load: PackageLoad, context: LoadContext): void => {
    const loads = flatten(load)
    const files = loads.map(({ file }) => file)
    const required = loads.flatMap(({ steps }) => steps.filter((step) => typeof step === 'string'))
    const own = packagesOf(files).filter((directory) => !loaded.has(directory))
    const shared = packagesOf([...files, ...required]).filter((directory) => !own.includes(directory))
    const unsafe = loads.find(({ sideEffect, file }) => sideEffect || unsafeFiles.includes(file))
    const obstacle = shared.find((directory) => !ahead.has(directory) || exposed.has(directory)) ?? unsafe?.file
    if (obstacle === undefined) {
      planned.push({ load, context, own, shared })
      for (const { file, isEmpty } of loads) if (isEmpty) exposed.markEmpty(file)
      for (const directory of own) for (const set of [ahead, loaded]) set.add(directory)
      return
    }
    const reason = unsafe === load ? (load.sideEffect ?? 'has spoiled a spare') : `builds on ${shortName(obstacle)}`
    reasons.set(load.file, `it ${reason}`)
    debug(load.file, `is left to the program: it ${reason}`)
    loaded.add(packageOfFile(load.file) as string)
    // Its code runs with the program's, and may configure what it requires.
    for (const step of load.steps) {
      if (typeof step !== 'string') visit(step, context)
      exposed.add(typeof step === 'string' ? step : step.file)
    }
  }

  for (const event of events) {
    if ('wanted' in event) exposed.add(event.wanted)
    else if ('load' in event) visit(event.load, event.context)
  }
  return { planned, reasons }
}

/** The load and all those within it. */
export function flatten(load: PackageLoad): PackageLoad[] {
  return [load, ...load.steps.flatMap((step) => (typeof step === 'string' ? [] : flatten(step)))]
}

function packagesOf(files: readonly string[]): string[] {
  return [...new Set(files.map(packageOfFile))] as string[]
}
