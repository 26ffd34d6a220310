// A name is read by a chain such as `App.Models.User`: a base that is a namespace, and links that take keys from it.

import type { Node } from 'oxc-parser'
import { accessIn, unwrapped, withWrappers } from '../uses/access.js'
import type { Read } from '../uses/found.js'
import { nameIn } from '../uses/meaning.js'
import type { Name } from '../uses/names.js'
import type { Site } from '../uses/source.js'
import { type Address, above } from './addresses.js'
import type { FileEdits } from './file-edits.js'
import type { NewNames } from './new-names.js'
import type { Plan } from './plan.js'

export interface Chain extends Site {
  readonly base: Node
  /** What the base stands for. A global has none, since it must be spelled anew whenever its name moves. */
  readonly start: Name | undefined
  /** The accesses, from the base outwards. */
  readonly links: readonly Node[]
  /** The name that is used, and where the chain must lead. */
  readonly name: Name
  readonly goal: Address | undefined
}

/** The longest chains. In `App.Models.User` that is one, and not another for `App.Models`. */
export function chainsOf({ uses }: Plan, names: NewNames): Chain[] {
  const known = uses.reads.filter(({ holder, key, form }) => form !== 'pattern' && holder.children.has(key))
  const isLink = ({ form }: Read) => form === 'access'
  const links = new Set(known.filter(isLink).map(({ place }) => place.node))
  const globals = new Set(known.flatMap(({ form, place }) => (form === 'global' ? place.node : [])))
  const isKeyed = ({ form }: Read) => form === 'keyed' || form === 'test'
  const keyed = new Set(known.filter(isKeyed).map(({ place }) => place.node))

  return known.flatMap((read): Chain | [] => {
    const { source, place, holder, key } = read
    const outer = withWrappers(place)
    const goesOn = keyed.has(outer.node) || (outer.parent !== undefined && links.has(outer.parent.node))
    if (goesOn && !isKeyed(read)) return []
    const taken: Node[] = []
    let base = unwrapped(place.node)
    for (; links.has(base); base = unwrapped(accessIn(base)?.object as Node)) taken.unshift(base)
    const meaning = uses.meanings.of(source, base)
    const top = meaning?.kind === 'globalThis' ? nameIn(uses.meanings.of(source, taken[0] as Node))?.parent : undefined
    const name = holder.children.get(key) as Name
    const address = names.of(name)
    const goal = address && isKeyed(read) ? above(address) : address
    return {
      source,
      place,
      base,
      start: globals.has(base) ? undefined : (top ?? nameIn(meaning)),
      links: taken,
      name,
      goal,
    }
  })
}

/** Makes the links spell `cnames`. They are matched from the end, so `?.`, `!` and line breaks stay where they can. */
export function respellLinks(edits: FileEdits, { base, links }: Chain, cnames: readonly string[]): void {
  const surplus = links.length - cnames.length
  if (links.length === 0 && cnames.length > 0) edits.insert(base.end, `.${cnames.join('.')}`)
  for (const [index, link] of links.entries()) {
    const { object, keyNode, key } = accessIn(link) as NonNullable<ReturnType<typeof accessIn>>
    const keys = cnames.slice(index === 0 ? 0 : Math.max(0, index - surplus), Math.max(0, index - surplus + 1))
    if (keys.length === 0) edits.replace({ start: object.end, end: link.end }, '')
    else if (keys.join('.') !== key) edits.setKeys(keyNode, keys)
  }
}
