import type { LoaderLayout } from '../../autoload/loader/roles.js'
import type { Output } from '../../generate/build/output.js'
import { contentsOf } from '../../generate/static/contents.js'
import { Draft } from '../../generate/static/out-directory.js'
import { missingFields } from '../../generate/static/package-file.js'
import type { Places } from '../../generate/static/places.js'
import { StaticPlan } from '../../generate/static/plan.js'
import { plural, print, shownPath } from '../terminal.js'
import { proveStaticCopy, tryLazyCopy } from './proof.js'

interface Build {
  readonly output: Output
  readonly cores: readonly LoaderLayout[]
  /** Tells this build of the directory from any other. */
  readonly stamp: string
  /** Writes the built directory. */
  finish(): void
}

/** Writes the static copy, and finishes the build. If the copy is refused, neither directory changes. */
export async function buildWithStaticCopy(places: Places, { output, cores, stamp, finish }: Build): Promise<void> {
  const plan = new StaticPlan(places, output.files, cores)
  const lazy = await tryLazyCopy(plan, places.directory)
  const linked = plan.link(lazy.finished)
  const draft = new Draft(places.out, contentsOf(places, plan, linked, output.others), stamp)
  try {
    await proveStaticCopy(plan, linked, lazy, places.directory, draft.path)
    finish()
    draft.publish()
  } finally {
    draft.discard()
  }
  report(places, plan)
}

function report(places: Places, plan: StaticPlan): void {
  const count = plan.names.filter(({ source }) => source).length
  print(`Wrote ${shownPath(places.out)} as plain ES modules. Both copies give the same ${plural(count, 'name')}.`)
  for (const path of plan.leftOut) print(`It lacks ${shownPath(path)}, which can't be static and is not exported.`)
  for (const module of plan.exported) {
    for (const name of plan.rewrites.get(module)?.loaderExports ?? [])
      print(`In ${shownPath(places.inCopy(module.path))}, the export ${name} is no loader, and any use of it throws.`)
  }
  const entry = plan.setups.find((module) => plan.rootsExportedBy(module).size > 0)
  const fields = Object.entries(missingFields(places, places.fields.private ? undefined : entry?.path))
  if (fields.length === 0) return
  const lines = fields.map(([name, value]) => `"${name}": ${JSON.stringify(value, undefined, 2)}`)
  print(`For bundlers to find it, put this in package.json:\n${lines.join(',\n')}`)
}
