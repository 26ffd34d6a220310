// What the move may have broken, where the text doesn't tell. Nothing here is rewritten.

import type { Node } from 'oxc-parser'
import { groupBy } from '../../base/group-by.js'
import { stringValue } from '../../compile/syntax/walk.js'
import { accessIn, methodCallIn, unwrapped } from '../uses/access.js'
import { followCpath, TAKE_A_CPATH } from '../uses/cpaths.js'
import type { Escape, Taken } from '../uses/found.js'
import { isUsersValue, type Name, withDescendants } from '../uses/names.js'
import { labelOf, presentAddress, wayDown } from './addresses.js'
import { addDoubtsInText } from './doubts-in-text.js'
import type { NewNames } from './new-names.js'
import type { Plan } from './plan.js'

export function addDoubts(plan: Plan, names: NewNames): void {
  for (const file of plan.uses.sources.unparsed)
    plan.doubts.push({ file, text: "can't be parsed, so nothing in it was rewritten" })
  const left = names.leaving()
  for (const each of plan.uses.escapes) doubtEscape(plan, names, each)
  const byCname = groupBy(left, ({ cname }) => cname)
  for (const taken of plan.uses.others) {
    const name = byCname.get(taken.key)?.find((each) => looksLike(taken, each))
    if (name) plan.doubt(taken.source, taken.keyNode, `may be a use of ${names.fateOf(name)}`)
  }
  doubtCpaths(plan, names)
  addDoubtsInText(plan, names, left)
}

function doubtEscape(plan: Plan, names: NewNames, { source, place, of, way }: Escape): void {
  if (!('cname' in of) || way === 'extended') return
  const address = names.of(of)
  const reached = way === 'listed' ? [...of.children.values()] : withDescendants(of).slice(1)
  const isDisplaced = (name: Name) =>
    String(wayDown(presentAddress(of), presentAddress(name))) !== String(wayDown(address, names.of(name)))
  const lost = reached.filter(isDisplaced)
  const name = lost.find(({ file }) => file) ?? lost[0]
  const verb = way === 'passed' ? `passes ${of.label} on` : `takes names from ${of.label} that it doesn't spell out`
  if (name) plan.doubt(source, place.node, `${verb}, and may need ${names.fateOf(name)}`)
  if (name || way === 'passed') return

  const known = new Set(reached.flatMap((each) => labelOf(names.of(each) ?? presentAddress(each))))
  const arrived = names.given.flatMap((given) => {
    const cnames = plan.move.takes(given.file) ? wayDown(address, given.address) : undefined
    return address && cnames?.length
      ? labelOf({ ...address, cnames: [...address.cnames, ...(way === 'listed' ? cnames.slice(0, 1) : cnames)] })
      : []
  })
  const added = arrived.find((label) => !known.has(label))
  if (added) plan.doubt(source, place.node, `${verb}, and now gets ${added} too`)
}

/** As `app.Models.User` does, where nothing shows what `app` is. A class's child may also be read from `this` or a subclass. */
function looksLike({ place }: Taken, { parent }: Name): boolean {
  const owner = place.parent?.parent?.node
  const from: Node | null | undefined =
    accessIn(place.node)?.object ?? (owner?.type === 'VariableDeclarator' ? owner.init : undefined)
  if (!from || !parent) return false
  const inner = unwrapped(from)
  const last = accessIn(inner)?.key ?? ('name' in inner ? String(inner.name) : '')
  return isUsersValue(parent) || last.toLowerCase() === parent.cname.toLowerCase()
}

/** As in `this.loader.constantize('Models.User')`, where nothing shows which loader that is. */
function doubtCpaths(plan: Plan, names: NewNames): void {
  const { sources, meanings, tops } = plan.uses
  for (const source of sources.all) {
    for (const { node } of source.places) {
      const call = methodCallIn(node)
      const cpath = call && TAKE_A_CPATH.has(call.key ?? '') ? stringValue(call.args[0]) : undefined
      if (!call || cpath === undefined || meanings.of(source, call.object)?.kind === 'loader') continue
      const found = plan.cores.flatMap((core) => followCpath(cpath, core, tops) ?? [])
      const name = found.find((each) => each.rest.length === 0 && names.isChanged(each.name))?.name
      if (name) plan.doubt(source, node, `may be a use of ${names.fateOf(name)}`)
    }
  }
}
