import type { Statement } from '../committed-file.js'
import { literal } from '../generated-file.js'
import { declaresExport, sourceExports } from '../source/exports.js'
import { starredIn } from './starred-files.js'
import {
  block,
  blockStatement,
  canDeclare,
  freshName,
  MERGED,
  type Source,
  type Spell,
  type TypedDirectory,
  type TypedName,
  type TypedRoot,
} from './typed-names.js'

interface Context {
  readonly root: TypedRoot
  readonly barrel: string
  readonly spell: Spell
  /** The identifiers that the barrel uses. */
  readonly locals: Set<string>
}

/** The statements of one directory's barrel. */
export function barrelSections(directory: TypedDirectory, root: TypedRoot, spell: Spell): Statement[][] {
  const { barrel, names } = directory
  const { files, names: starred, surplus } = starredIn(directory, root)
  const locals = new Set([...names.map(({ cname }) => cname), ...surplus])
  const stars = files.map((file) => ({ text: 'export * from', from: spell(file) }))
  const others = names.flatMap((name) => (starred.has(name) ? [] : exportOf(name, { root, barrel, spell, locals })))
  // A module's own declaration wins over `export *`, and an empty namespace is neither a value nor a type.
  const masks = surplus.map((name, index) => ({
    ...blockStatement(`export declare namespace ${name}`, []),
    ...(index === 0 && { comment: '// The files export these too, but they are no names.' }),
  }))
  const exports = [...stars, ...others.filter((each) => !isImport(each))]
  return [others.filter(isImport), exports.length > 0 ? exports : [{ text: 'export {}' }], masks]
}

/**
 * Whether the children of a name are added to its export by an augmentation of its file. Only that way does an editor
 * follow them where they are used as types. It takes `export import`, which the bundlers of a library's declarations
 * refuse.
 */
export function isAugmented({ cname, source, children }: TypedName, { isPackage }: TypedRoot): boolean {
  if (!children || source?.binding !== 'named' || source.typeOnly || isPackage) return false
  return declaresExport(source.file, cname)
}

/** Whether the children of a name are types in a namespace beside its export. With `bundledAs`, the augmentations have them. */
export function hasNamespaceBeside(name: TypedName, root: TypedRoot): boolean {
  const { cname, source, children } = name
  return Boolean(source && children) && !isAugmented(name, root) && root.bundledAs === undefined && canDeclare(cname)
}

/**
 * For a name that does not come by `export *`: whether the barrel exports it as a type alone, because the entry has a
 * better type for its value.
 */
export function leavesValueToEntry({ source, children }: TypedName, root: TypedRoot): boolean {
  // A global name is an alias of the barrel's export, unless the barrel can't give the children of a file below it.
  if (root.global && !holdsParent({ source, children })) return false
  return !source || source.binding === 'named' || (source.binding === 'module' && root.isPackage)
}

/** Whether the name, or one below it, has both a file and children. */
export function holdsParent({ source, children }: Omit<TypedName, 'cname'>): boolean {
  return children !== undefined && (source !== undefined || children.names.some(holdsParent))
}

function exportOf(name: TypedName, { root, barrel, spell, locals }: Context): Statement[] {
  const { cname, source, children } = name
  const type = source?.typeOnly || leavesValueToEntry(name, root) ? 'type ' : ''
  if (!source) return children ? [{ text: `export ${type}* as ${cname} from`, from: spell(children.barrel) }] : []
  const from = spell(source.file)
  const own = ownExport(name, source, { type, from }, locals)
  if (!children || !hasNamespaceBeside(name, root)) return own

  const { imports, namespace } = aliasNamespace(cname, children, { root, spell, locals })
  if (!root.isPackage || !isOneExport(source))
    return [...imports, ...own.map((each) => (isImport(each) ? each : { ...each, comment: MERGED })), namespace]
  // A declaration bundler takes an export beside a namespace for a duplicate, but doesn't look into an augmentation.
  const lines = own.flatMap(({ text }) => [MERGED, `${text} ${literal(from)}`])
  return [
    ...imports,
    { text: 'import', from },
    namespace,
    blockStatement(`declare module ${literal(spell(barrel))}`, lines),
  ]
}

function isImport({ text }: Statement): boolean {
  return text.startsWith('import')
}

/** A namespace that has a directory's names as types. An editor's search does not lead through it. */
export function aliasNamespace(name: string, directory: TypedDirectory, context: Omit<Context, 'barrel'>) {
  const { root, spell, locals } = context
  const imports: Statement[] = []
  const membersOf = ({ barrel, names }: TypedDirectory, path: string): string[] =>
    names.flatMap((node) => {
      const { cname, source, children } = node
      const local = freshName(`${path}$${cname}`, locals)
      const alias = `export { ${local} as ${cname} }`
      if (!source || !children || !hasNamespaceBeside(node, root) || !isOneExport(source)) {
        imports.push({ text: `import type { ${cname} as ${local} } from`, from: spell(barrel) })
        return alias
      }
      // An alias of an export that has a namespace beside it would lose its type parameters.
      const exported = source.binding === 'named' ? cname : 'default'
      imports.push({ text: `import type { ${exported} as ${local} } from`, from: spell(source.file) })
      return [MERGED, alias, ...block(`export namespace ${cname}`, membersOf(children, local))]
    })
  return { namespace: blockStatement(`export declare namespace ${name}`, membersOf(directory, name)), imports }
}

/** Whether one specifier in braces can name it. */
function isOneExport({ binding }: Source): boolean {
  return binding !== 'module' && binding !== 'nested-default'
}

/** `type` is the keyword for an export that is to be no value, or empty. */
function ownExport(
  { cname, children }: TypedName,
  { file, binding, formerName = cname }: Source,
  { type, from }: { type: string; from: string },
  locals: Set<string>,
): Statement[] {
  if (binding === 'named') return [{ text: `export ${type}{ ${cname} } from`, from }]
  if (binding === 'module' && sourceExports(file)?.isEsModule)
    return [{ text: `export ${type}* as ${cname} from`, from }]
  if (binding === 'module' || binding === 'nested-default') {
    const local = freshName(`$${cname}`, locals)
    if (binding === 'module')
      return [{ text: `import * as ${local} from`, from }, { text: `export ${type}{ ${local} as ${cname} }` }]
    // No alias can be written for a member called `default`.
    const instance = `typeof ${local}.default extends { prototype: infer Instance } ? Instance : never`
    return [
      { text: `import ${local} from`, from },
      { text: `export type ${cname} = ${instance}`, mayWrap: true },
      { text: `export declare const ${cname}: typeof ${local}.default`, mayWrap: true },
    ]
  }
  if (children || !canDeclare(formerName)) return [{ text: `export ${type}{ default as ${cname} } from`, from }]
  // An editor's search leads from a use to a default export only through an import.
  const exported = formerName === cname ? cname : `${formerName} as ${cname}`
  return [{ text: `import ${type}${formerName} from`, from }, { text: `export ${type}{ ${exported} }` }]
}
