import { lineageOf, type Name } from '../uses/names.js'

/** Where a name is read: the top of a tree, and the cnames from there. */
export interface Address {
  readonly top: Name
  readonly cnames: readonly string[]
}

export function presentAddress(name: Name): Address {
  const [top = name, ...below] = lineageOf(name)
  return { top, cnames: below.map(({ cname }) => cname) }
}

export function below({ top, cnames }: Address, ...more: string[]): Address {
  return { top, cnames: [...cnames, ...more] }
}

export function above({ top, cnames }: Address): Address {
  return { top, cnames: cnames.slice(0, -1) }
}

/** The cnames that lead from `start` down to `address`, if any do. */
export function wayDown(start: Address | undefined, address: Address | undefined): readonly string[] | undefined {
  if (!start || start.top !== address?.top) return undefined
  const leadsThere = start.cnames.every((cname, index) => cname === address.cnames[index])
  return leadsThere ? address.cnames.slice(start.cnames.length) : undefined
}

export function isAt(a: Address | undefined, b: Address | undefined): boolean {
  return wayDown(a, b)?.length === 0
}

export function labelOf({ top, cnames }: Address): string {
  return [top.label, ...cnames].filter(Boolean).join('.')
}
