import type { LoaderCore } from '../../autoload/loader/core.js'
import type { Output } from '../../generate/build/output.js'
import { assetsAmong, contentsOf } from '../../generate/static/contents.js'
import { link } from '../../generate/static/link.js'
import { Draft } from '../../generate/static/out-directory.js'
import { missingFields } from '../../generate/static/package-file.js'
import type { Places } from '../../generate/static/places.js'
import { StaticPlan } from '../../generate/static/plan.js'
import { plural, print, shownPath } from '../terminal.js'
import { proveStaticCopy, tryLazyCopy } from './proof.js'

interface Build {
  readonly output: Output
  readonly cores: readonly LoaderCore[]
  /** Tells this build of the directory from any other. */
  readonly stamp: string
  /** Writes the built directory. */
  finish(): void
}

/** Writes the static copy, and finishes the build. If the copy is refused, neither directory changes. */
export async function buildWithStaticCopy(places: Places, { output, cores, stamp, finish }: Build): Promise<void> {
  const plan = new StaticPlan(places, output.files, cores)
  const lazy = await tryLazyCopy(plan, places.directory)
  const linked = link(plan, lazy.finished)
  const assets = assetsAmong(output, plan)
  const draft = new Draft(places.out, contentsOf(plan, linked, assets), stamp)
  try {
    await proveStaticCopy(plan, linked, lazy, places.directory, draft.path)
    finish()
    draft.publish()
  } finally {
    draft.discard()
  }
  report(plan, cores)
  printFields(places, missingFields(plan, linked, assets))
}

function report(plan: StaticPlan, cores: readonly LoaderCore[]): void {
  const { places } = plan
  const count = plan.names.filter(({ source }) => source).length
  print(`Wrote ${shownPath(places.out)} as plain ES modules. Both copies give the same ${plural(count, 'name')}.`)
  for (const path of plan.leftOut) print(`It lacks ${shownPath(path)}, which can't be static and is not exported.`)
  for (const module of plan.exported) {
    for (const name of plan.rewrites.get(module)?.loaderExports ?? [])
      print(`In ${shownPath(places.inCopy(module.path))}, the export ${name} is no loader, and any use of it throws.`)
  }
  if (cores.some(({ strict }) => strict)) print('There an unknown name is undefined, though the loader is strict.')
  if (places.compilerInput)
    print(
      `It has no declarations, since ${shownPath(places.compilerInput)} would compile them. Set its include or exclude.`,
    )
}

function printFields(places: Places, missing: Record<string, unknown>): void {
  const fields = Object.entries(missing)
  if (fields.length === 0) return
  if (places.fields.sideEffects === undefined)
    print('If no file is imported for its effect alone, "sideEffects": false lets bundlers drop more.')
  const lines = fields.map(([name, value]) => `"${name}": ${JSON.stringify(value, undefined, 2)}`)
  print(`For bundlers, put this in package.json:\n${lines.join(',\n')}`)
}
