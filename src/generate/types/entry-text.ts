import { groupBy } from '../../base/group-by.js'
import type { Statement } from '../committed-file.js'
import { literal } from '../generated-file.js'
import { aliasNamespace, hasNamespaceBeside, leavesValueToEntry } from './barrel-text.js'
import { starredIn } from './starred-files.js'
import {
  blockStatement,
  canDeclare,
  freshName,
  type Source,
  type Spell,
  type TypedDirectory,
  type TypedName,
  type TypedRoot,
} from './typed-names.js'

/** The namespace that has the type of each object below the root. */
export const OBJECTS = '$Objects'

/** Each adds no key. They are how the type of `loader.list` tells names from the keys of a plain object. */
const DIRECTORY = "Record<never, 'directory'>"
const childrenMark = (type: string) => `Record<never, { children: keyof ${type} }>`

/** To an editor, a property that is mapped from an export is that export. */
const RETYPED: Statement = {
  comment: '/** Those exports of `Module` that `Types` names, with the types that it gives them. */',
  text: `type $Retyped<Module, Types> = {
  readonly [Name in keyof Module as Name extends keyof Types ? Name : never]: Types[Name & keyof Types]
}`,
  mayWrap: true,
}

/**
 * The statements of the file that users import. The root's name is both its barrel, for types such as `App.User`, and
 * the type of the root object. `augmentations` is the path of the file that has those.
 */
export function entrySections(root: TypedRoot, augmentations: string, spell: Spell): Statement[][] {
  const { name, barrel, demands, bundledAs } = root
  const objects = new ObjectTypes(root, spell)
  const type = objects.ofDirectory(root, [], `${OBJECTS}.`)
  // A library's declarations may be bundled, and a bundler takes `export * as` beside a type for a duplicate.
  const { imports, namespace } = root.isPackage
    ? aliasNamespace(name, root, { root, spell, locals: new Set() })
    : { imports: [], namespace: { text: `export * as ${name} from`, from: spell(barrel) } }
  // A bundler drops an import that binds nothing, so there the augmentations hand over the root's barrel.
  const text = bundledAs === undefined ? 'import' : 'import type { $RootBarrel } from'
  return [
    [{ text, from: spell(augmentations) }, ...imports],
    demandStatements(demands),
    [namespace],
    [{ text: `export type ${name} =${type}`, mayWrap: true }],
    objects.lines.length > 0 || root.isPackage
      ? [blockStatement(`export declare namespace ${OBJECTS}`, objects.lines)]
      : [],
    objects.usesRetyped ? [RETYPED] : [],
  ]
}

/**
 * An object's type is that of its barrel, with the names that the barrel has only as types. Each has a name, since the
 * declarations of a library's user could not refer to a barrel.
 */
class ObjectTypes {
  readonly lines: string[] = []
  usesRetyped = false
  readonly #root: TypedRoot
  readonly #spell: Spell
  readonly #taken = new Set(['Omit', 'Pick', 'Record', '$Retyped', '$RootBarrel'])

  constructor(root: TypedRoot, spell: Spell) {
    this.#root = root
    this.#spell = spell
  }

  /** `prefix` leads to the types that this one declares for what is below it. */
  ofDirectory(directory: TypedDirectory, above: readonly string[], prefix = ''): string {
    const { barrel, names } = directory
    const starred = starredIn(directory, this.#root).names
    const parts: string[] = []
    const picked: Array<{ file: string; cname: string }> = []
    const doubled: TypedName[] = []
    for (const node of names) {
      const { cname, source } = node
      const declared = this.#declare(node, [...above, cname])
      const member = `${cname}: ${prefix}${declared}`
      if (declared === undefined) {
        if (source?.binding !== 'named' || source.typeOnly || starred.has(node)) continue
        picked.push({ file: source.file, cname })
      } else if (!source || source.typeOnly || source.binding === 'module') parts.push(`& { readonly ${member} }`)
      else {
        parts.push(`& $Retyped<${this.#module(source.binding === 'named' ? source.file : barrel)}, { ${member} }>`)
        this.usesRetyped = true
      }
      if (isValueInBarrel(node, this.#root)) doubled.push(node)
    }
    for (const [file, some] of groupBy(picked, ({ file }) => file))
      parts.push(`& Pick<${this.#module(file)}, ${keysOf(some)}>`)

    // The compiler finds the types of a property that two parts have at once, which is circular for a file that uses
    // the namespace.
    const own = doubled.length > 0 ? `Omit<${this.#module(barrel)}, ${keysOf(doubled)}>` : this.#module(barrel)
    return [` ${own} & ${DIRECTORY}`, ...parts].join('\n  ')
  }

  /** Declares the type of a name, unless its export has all of it, and gives what that type is called. */
  #declare(node: TypedName, cnames: readonly string[]): string | undefined {
    const { cname, source, children } = node
    const value = source && !source.typeOnly ? this.#ofValue(cname, source) : undefined
    if (!children) {
      const isNeeded = source?.binding === 'module' && value && leavesValueToEntry(node, this.#root)
      return isNeeded ? this.#add(cnames, () => ` ${value} & Record<never, 'module'>`) : undefined
    }
    if (!value) return this.#add(cnames, () => this.ofDirectory(children, cnames))
    const below = this.#add([...cnames, 'Children'], () => this.ofDirectory(children, cnames))
    return this.#add(cnames, () => ` ${value} & ${below} & ${childrenMark(below)}`)
  }

  /** The type goes before those that `typeOf` adds. */
  #add(cnames: readonly string[], typeOf: () => string): string {
    const wanted = cnames.join('$')
    const name = freshName(canDeclare(wanted) ? wanted : `$${wanted}`, this.#taken)
    const at = this.lines.length
    this.lines.splice(at, 0, ...`type ${name} =${typeOf()}`.split('\n'))
    return name
  }

  #ofValue(cname: string, { file, binding }: Source): string {
    if (binding === 'module' || binding === 'replaced') return this.#module(file)
    return `${this.#module(file)}.${binding === 'named' ? cname : 'default'}`
  }

  #module(file: string): string {
    const { barrel, bundledAs } = this.#root
    return file === barrel && bundledAs !== undefined ? '$RootBarrel' : `typeof import(${literal(this.#spell(file))})`
  }
}

/** For a name whose value the entry types: whether the barrel has a value for it too. */
function isValueInBarrel(node: TypedName, root: TypedRoot): boolean {
  // A bundler turns `export type * as` into a namespace that is a value too.
  if (root.bundledAs !== undefined || hasNamespaceBeside(node, root)) return true
  // A global directory is a value there, but its type holds no file's, and so can't be circular.
  return node.source !== undefined && !node.source.typeOnly && !leavesValueToEntry(node, root)
}

function keysOf(names: ReadonlyArray<{ readonly cname: string }>): string {
  return names.map(({ cname }) => literal(cname)).join(' | ')
}

/** Shows each text as a compile error: tsc quotes a type argument that breaks its constraint. */
function demandStatements(demands: readonly string[]): Statement[] {
  if (demands.length === 0) return []
  const errors = demands.map((demand) => `$Todo<${literal(demand)}>`)
  return [
    { text: 'type $Todo<T extends never> = T' },
    { text: `export type $Todos = [${errors.join(', ')}]`, mayWrap: true },
  ]
}
