// Which variables and patterns a move leaves without a job, as `const M = App.Models` is once `M.User` is gone.

import type { Node } from 'oxc-parser'
import { accessIn, unwrapped, withWrappers } from '../uses/access.js'
import type { Read } from '../uses/found.js'
import { nameIn } from '../uses/meaning.js'
import type { Name } from '../uses/names.js'
import type { Place } from '../uses/scopes.js'
import type { Source } from '../uses/source.js'
import { type Address, above, isAt, wayDown } from './addresses.js'
import type { Chain } from './chains.js'
import type { NewNames } from './new-names.js'
import type { Plan } from './plan.js'
import { isExportedInPlace } from './rename-binding.js'

/** A property of a pattern whose name moves to another namespace. */
export interface Departure {
  readonly read: Read
  readonly address: Address
  /** The nearest pattern around it that still leads there. Without one, it needs a declaration of its own. */
  readonly host: { readonly pattern: Place; readonly way: readonly string[] } | undefined
}

export class Aliases {
  readonly departures = new Map<Node, Departure>()
  /** The bases that no longer lead to their chain's name, and so are replaced. */
  readonly lostBases = new Set<Node>()
  readonly #hosts = new Set<Node>()
  readonly #plan: Plan
  readonly #asked = new Map<Node, boolean>()

  constructor(plan: Plan, names: NewNames, chains: readonly Chain[]) {
    this.#plan = plan
    for (const { base, start, goal } of chains)
      if (goal && start && !wayDown(names.of(start), goal)) this.lostBases.add(base)
    const hostFor = (source: Source, pattern: Place | undefined, goal: Address): Departure['host'] => {
      const holder =
        pattern?.node.type === 'ObjectPattern' ? nameIn(plan.uses.meanings.givenTo(source, pattern)) : undefined
      const way = holder && wayDown(names.of(holder), goal)
      if (!pattern || !holder) return undefined
      return way ? { pattern, way } : hostFor(source, pattern.parent?.parent, goal)
    }
    for (const read of plan.uses.reads.filter(({ form }) => form === 'pattern')) {
      const name = read.holder.children.get(read.key) as Name | undefined
      const address = name && names.of(name)
      if (!address || (address.cnames.length > 0 && isAt(names.of(read.holder), above(address)))) continue
      const host = address.cnames.length > 0 ? hostFor(read.source, read.place.parent, above(address)) : undefined
      this.departures.set(read.place.node, { read, address, host })
    }
    for (const [property, { host, read }] of this.departures)
      if (host && !this.isIdle(read.source, (property as Node & { type: 'Property' }).value))
        this.#hosts.add(host.pattern.node)
    this.#asked.clear()
  }

  /** Whether a variable or a pattern was in use, and will have nothing left to do. */
  isIdle(source: Source, target: Node): boolean {
    if (!this.#asked.has(target)) this.#asked.set(target, false).set(target, this.#judge(source, target))
    return this.#asked.get(target) === true
  }

  /** Whether the property leaves its pattern, for another or for good. */
  leaves(source: Source, property: Node): boolean {
    return this.departures.has(property) || (property.type === 'Property' && this.isIdle(source, property.value))
  }

  /** The declaration that an expression is all the value of, if that declaration goes. */
  idleDeclarationOf(source: Source, place: Place): Place | undefined {
    let whole = withWrappers(place)
    while (whole.parent && accessIn(whole.parent.node)?.object === whole.node) whole = withWrappers(whole.parent)
    const owner = whole.parent?.node
    const isAlias =
      owner?.type === 'VariableDeclarator' ||
      owner?.type === 'TSImportEqualsDeclaration' ||
      owner?.type === 'TSTypeAliasDeclaration'
    return isAlias && isPlainRead(whole.node) && this.isIdle(source, owner.id) ? whole.parent : undefined
  }

  #judge(source: Source, target: Node): boolean {
    if (target.type === 'ObjectPattern') {
      const { properties } = target
      return properties.length > 0 && !this.#hosts.has(target) && properties.every((each) => this.leaves(source, each))
    }
    const binding = source.bindings.get(target)
    if (!binding || binding.references.length === 0 || binding.declarations.length > 1 || isExportedInPlace(binding))
      return false
    if (!nameIn(this.#plan.uses.meanings.ofBinding(source, binding))?.parent) return false
    return binding.references.every((place) => this.lostBases.has(place.node) || this.idleDeclarationOf(source, place))
  }
}

/** A call such as `loader.setup()` must still be made, even if nothing takes its result. */
function isPlainRead(node: Node): boolean {
  const inner = unwrapped(node)
  const object = accessIn(inner)?.object
  return object ? isPlainRead(object) : inner.type === 'Identifier'
}
