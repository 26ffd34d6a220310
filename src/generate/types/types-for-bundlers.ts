import { groupBy } from '../../base/group-by.js'
import { block, isReserved, MERGED } from './typed-names.js'

/** An export of a managed file that a package's entry exports too, as a type. */
export interface ExposedExport {
  readonly file: string
  /** What the file calls it. */
  readonly name: string
  /** What the entry calls it: `$Billing$TaxRate`. */
  readonly local: string
  /** The way to it from the root, if there is one. */
  readonly cnames: readonly string[] | undefined
  /** Whether each type parameter has a default. It is `undefined` for an export that is no type. */
  readonly typeParameters: readonly boolean[] | undefined
}

/**
 * The members of a namespace that has each name as a plain type. A declaration bundler rewrites the root's export into
 * a form that merges with such a namespace, but with no alias of a barrel.
 */
export function typesAlone(exports: readonly ExposedExport[], depth = 0): string[] {
  return [...groupBy(exports, ({ cnames }) => cnames?.[depth] ?? '')].flatMap(([cname, all]) => {
    if (cname === '' || isReserved(cname)) return []
    const { local, typeParameters } = all.find(({ cnames }) => cnames?.length === depth + 1) ?? {}
    const own = local && typeParameters ? [MERGED, typeAlias(cname, `$Types.${local}`, typeParameters)] : []
    const members = typesAlone(all, depth + 1)
    return members.length > 0 ? [...own, ...block(`export namespace ${cname}`, members)] : own
  })
}

/** A default may name what only its own file can, so it is inferred from the type with that argument left out. */
function typeAlias(cname: string, local: string, hasDefaults: readonly boolean[]): string {
  const names = hasDefaults.map((_, index) => `T${index}`)
  const applied = (args: readonly string[]) => (args.length > 0 ? `${local}<${args.join(', ')}>` : local)
  const parameters = names.map((name, index) => {
    const [before, after] = [names.slice(0, index), names.slice(index + 1).map((later) => `infer _${later}`)]
    const inferred = `${applied(before)} extends ${applied([...before, 'infer D', ...after])} ? D : never`
    return hasDefaults[index] ? `${name} = ${inferred}` : name
  })
  return `export type ${cname}${names.length > 0 ? `<${parameters.join(', ')}>` : ''} = ${applied(names)}`
}
