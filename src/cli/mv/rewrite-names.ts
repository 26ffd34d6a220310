import { anchorsOf } from '../../autoload/loader/roots.js'
import { nameOf, stringValue } from '../../compile/syntax/walk.js'
import type { CpathUse } from '../uses/found.js'
import { type Address, wayDown } from './addresses.js'
import { Aliases } from './aliases.js'
import { type Chain, chainsOf, respellLinks } from './chains.js'
import { refuseGone, refuseUnreachable } from './gone.js'
import type { NewNames } from './new-names.js'
import type { Plan } from './plan.js'
import { ownerOf, renameKey } from './rename-binding.js'
import { rewritePatterns } from './rewrite-patterns.js'
import { spellingAt } from './root-in-scope.js'

/** Makes each read, type and cpath lead to the new place of its name. */
export function rewriteNames(plan: Plan, names: NewNames): void {
  const chains = chainsOf(plan, names)
  const aliases = new Aliases(plan, names, chains)
  for (const chain of chains)
    if (!aliases.idleDeclarationOf(chain.source, chain.place)) rewriteChain(plan, names, chain)
  for (const read of plan.uses.reads.filter(({ form }) => form === 'keyed' || form === 'test')) {
    const name = read.holder.children.get(read.key)
    const cname = name && names.of(name)?.cnames.at(-1)
    if (cname !== undefined && cname !== read.key) renameKey(plan, read, cname)
  }
  rewritePatterns(plan, names, aliases)
  for (const { source, base } of chains.filter((chain) => aliases.lostBases.has(chain.base))) {
    const declaration = source.bindings.get(base)?.declarations[0]
    if (declaration?.key === 'local' && aliases.isIdle(source, base))
      plan.doubt(
        source,
        declaration.node,
        `imports ${nameOf(base)}, which it no longer uses. Remove that, unless the import has an effect`,
      )
  }
  for (const use of plan.uses.cpaths) if (names.isChanged(use.name)) rewriteCpath(plan, names, use)
}

function rewriteChain(plan: Plan, names: NewNames, chain: Chain): void {
  const { source, place, start, name, goal } = chain
  if (!names.isChanged(name) && (!start || !names.isChanged(start))) return
  const way = start && wayDown(names.of(start), goal)
  if (!goal) refuseGone(plan, source, place.node, name)
  else if (way) respellLinks(plan.editsOf(source), chain, way)
  else startAnew(plan, chain, goal)
}

/** For a chain whose base no longer leads to its name. */
function startAnew(plan: Plan, chain: Chain, goal: Address): void {
  const { source, place, base, start, links } = chain
  const parts = spellingAt(plan, chain, goal, start === undefined)
  if (!parts) {
    refuseUnreachable(plan, source, place.node, goal)
    return
  }
  const edits = plan.editsOf(source)
  // In `M['User']` as a type, the brackets must take all the cnames, since a dot would mean a namespace of types.
  const forBase = links.length === 0 ? parts.length : Math.max(1, parts.length - goal.cnames.length)
  edits.respell(base, parts.slice(0, forBase).join('.'), links.length === 0 ? ownerOf(place) : undefined)
  respellLinks(edits, chain, parts.slice(forBase))
}

function rewriteCpath(plan: Plan, names: NewNames, { source, literal, name, rest, core, method }: CpathUse): void {
  const address = names.of(name)
  if (!address) {
    // A root makes the namespace that it is pushed on, and a lookup that may fail was failing already.
    if (method !== 'pushDir' && rest.length === 0) refuseGone(plan, source, literal, name)
    return
  }
  const anchor = anchorsOf(core).find(({ holder }) => plan.uses.tops.get(holder) === address.top)
  if (!anchor || address.cnames.length + rest.length === 0) {
    refuseUnreachable(plan, source, literal, address)
    return
  }
  const written = stringValue(literal) ?? ''
  const cnames = [anchor.cpath, ...address.cnames, ...rest].filter(Boolean)
  plan
    .editsOf(source)
    .setString(literal, (written.startsWith('::') ? '::' : '') + cnames.join(written.includes('::') ? '::' : '.'))
}
