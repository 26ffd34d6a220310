import { parseCpath } from '../naming/cpath.js'
import { checkDefined, slotAt } from './lookup.js'
import type { LoaderNames } from './roles.js'

/** A stub is kept by cpath, so it waits for namespaces that are still pending and outlives reloads. */
export function stub(core: LoaderNames, given: string, value: unknown): () => void {
  const cnames = parseCpath(given)
  checkDefined(core, cnames)
  const cpath = cnames.join('.')
  const fake = { value }
  const update = (change: (stubs: Array<{ value: unknown }>) => Array<{ value: unknown }>) => {
    const stubs = change(core.stubs.get(cpath) ?? [])
    if (stubs.length > 0) core.stubs.set(cpath, stubs)
    else core.stubs.delete(cpath)
    const slot = slotAt(core, cnames)
    if (slot?.role === 'owned') slot.install()
  }
  update((stubs) => [...stubs, fake])
  return () => update((stubs) => stubs.filter((other) => other !== fake))
}
