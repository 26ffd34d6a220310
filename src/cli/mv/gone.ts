// The uses that no rewriting can mend.

import type { Node } from 'oxc-parser'
import type { Name } from '../uses/names.js'
import type { Source } from '../uses/source.js'
import { type Address, labelOf } from './addresses.js'
import type { Plan } from './plan.js'

export function refuseGone(plan: Plan, source: Source, node: Node, { label, file }: Name): void {
  const text = file
    ? `uses ${label}, which would be no name any more. Import it by path first`
    : `uses ${label}, which would be gone with its last file. Move the directory, or drop this use first`
  plan.refuse(source, node, text)
}

export function refuseUnreachable(plan: Plan, source: Source, node: Node, address: Address): void {
  plan.refuse(source, node, `has no way to read ${labelOf(address)} here. Spell the name out from its root first`)
}
