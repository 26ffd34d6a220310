// The moves that would break the program, whatever is rewritten.

import { groupBy } from '../../base/group-by.js'
import { pathOf } from '../../compile/declarations/paths.js'
import { runsLater } from '../../compile/syntax/walk.js'
import { shownPath } from '../terminal.js'
import { keyOf, unwrapped } from '../uses/access.js'
import { isInType } from '../uses/identifiers.js'
import { isUsersValue, type Name, withDescendants } from '../uses/names.js'
import type { Place } from '../uses/scopes.js'
import { labelOf, presentAddress, wayDown } from './addresses.js'
import { brokenLinks, obstacleTo, renamesFor } from './move.js'
import type { Given, NewNames } from './new-names.js'
import type { Plan } from './plan.js'

/** What the disk alone shows. */
export function refuseByPaths({ move, uses, cores, refusals }: Plan, target: string): void {
  const refuse = (file: string, text: string) => refusals.push({ file, text })
  for (const obstacle of move.steps.flatMap(renamesFor).map(obstacleTo))
    if (obstacle) refuse(obstacle, 'exists already, and is never overwritten')
  for (const file of new Set([target, ...cores.flatMap(({ setupFiles }) => [...setupFiles])]))
    if (move.takes(file))
      refuse(file, 'sets up the loader, so package.json and the generated files lead to it. Move it by hand')
  for (const file of uses.sources.unparsed)
    if (move.takes(file)) refuse(file, "can't be parsed, so its imports can't be rewritten. Mend it first")
  for (const link of move.steps.flatMap(({ from }) => brokenLinks(from, move)))
    refuse(link, 'is a link that would lead nowhere from its new place')
  for (const { file } of [...uses.tops.values()].flatMap(withDescendants))
    if (file?.linked && move.takes(file.realPath) && !move.takes(file.path))
      refuse(file.path, 'is a link to what moves')
}

export function refuseByNames(plan: Plan, names: NewNames): void {
  refuseClashes(plan, names)
  for (const name of names.all.filter(isUsersValue)) refuseChildren(plan, names, name)
  for (const top of plan.uses.unfollowed) {
    const [file = ''] = top.core.setupFiles
    const text = `makes ${top.label || 'a namespace'} in a way that can't be followed, so its uses would be missed. Call setup() on a new Loader there`
    if (withDescendants(top).some((name) => names.isChanged(name))) plan.refusals.push({ file, text })
  }
  for (const name of names.all.filter((each) => names.of(each) && names.isChanged(each))) {
    const isMount = name.feeds.some(({ directory, mount }) => !directory.parent && mount.length === 0)
    const isSpelled =
      plan.uses.cpaths.some((use) => use.name === name && use.method === 'pushDir') ||
      plan.uses.escapes.some(({ of, way }) => of === name && way === 'extended')
    const [file = ''] = name.core.setupFiles
    if (isMount && !isSpelled)
      plan.refusals.push({
        file,
        text: `pushes a root on ${name.label} without spelling that out in the call. Write it there`,
      })
  }
}

function refuseClashes({ move, refusals, uses }: Plan, names: NewNames): void {
  /** Under `asBarrel`, two files may give one name if one only passes it on. */
  const declares = ({ file, exported }: Given) => {
    const table = uses.sources.at(file)?.table
    const alias = exported === undefined ? undefined : table?.exports.get(exported)
    return exported === undefined || (alias?.specifier === undefined && table?.declarations.has(alias?.path[0] ?? ''))
  }
  for (const [label, group] of groupBy(names.given, ({ address }) => labelOf(address))) {
    const moved = group.find(({ file }) => move.takes(file))
    const wereRivals = (file: string) =>
      names.all.some(({ givers }) => givers.length > 1 && givers.includes(file) && givers.includes(moved?.file ?? ''))
    const rival = moved && group.filter(declares).find(({ file }) => file !== moved.file && !wereRivals(file))
    if (moved && rival && declares(moved))
      refusals.push({ file: moved.file, text: `would give ${label}, as ${shownPath(rival.file)} does` })
  }
}

/** The names that arrive below a class or another value of the user's must fit on it. */
function refuseChildren(plan: Plan, names: NewNames, parent: Name): void {
  const source = plan.uses.sources.at(parent.file?.realPath)
  const address = names.of(parent)
  if (!source || !address || parent.isType) return
  const arrivals = names.cnamesIn(address).filter((cname) => !parent.children.has(cname))
  if (arrivals.length === 0) return
  const label = labelOf(address)
  const value = plan.uses.meanings.member({ kind: 'module', source }, parent.exported ?? parent.cname)
  const made = value?.kind === 'other' ? unwrapped(value.node) : undefined
  const isFrozen = made?.type === 'CallExpression' && pathOf(made.callee)?.join('.') === 'Object.freeze'
  if (made && (isFrozen || made.type === 'Literal' || made.type === 'TemplateLiteral'))
    plan.refuse(source, made, `gives ${label}, which can't hold the name ${arrivals[0]}`)
  const members = [
    ...source.places
      .map(({ node }) => node)
      .filter((node) => 'static' in node && node.static && !('declare' in node && node.declare)),
    ...(made?.type === 'ObjectExpression' ? made.properties : []),
  ]
  for (const member of members.filter((node) => arrivals.includes(keyOf(node) ?? '')))
    plan.refuse(source, member, `has a member ${keyOf(member)}, which would hide ${label}.${keyOf(member)}`)

  for (const { source: reader, holder, key, place, keyNode } of plan.uses.reads) {
    const name = holder.children.get(key)
    const isChild =
      name && wayDown(address, names.of(name))?.length && !wayDown(presentAddress(parent), presentAddress(name))
    if (reader === source && isChild && !isInType(place) && !runsAfterLoad(place))
      plan.refuse(
        source,
        keyNode,
        `reads ${name.label} as it loads, but ${label} has no children until it has loaded. Import it by path`,
      )
  }
}

function runsAfterLoad(place: Place): boolean {
  return runsLater(place) || (place.parent !== undefined && runsAfterLoad(place.parent))
}
