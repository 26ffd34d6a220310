import { isIdentifier } from '../../autoload/naming/cpath.js'
import type { Statement } from '../committed-file.js'
import { literal } from '../generated-file.js'
import { sourceExports } from '../source/exports.js'
import { passedOnExports } from '../source/passed-on.js'
import { holdsParent, isAugmented } from './barrel-text.js'
import { OBJECTS } from './entry-text.js'
import {
  block,
  blockStatement,
  directoriesOf,
  freshName,
  isReserved,
  MERGED,
  namesBelow,
  type Spell,
  type TypedRoot,
} from './typed-names.js'
import { type ExposedExport, typesAlone } from './types-for-bundlers.js'

/**
 * The statements that add names to declarations in the user's files. They are apart from the file that the setup module
 * imports, because under `isolatedDeclarations` a module may not import a file that augments it.
 */
export function augmentationSections(root: TypedRoot, spell: Spell): Statement[][] {
  const locals = new Set(['$Names', '$Root', '$RootBarrel', '$Types', OBJECTS])
  const exposed = root.isPackage && root.exportedBy !== undefined ? exposedExports(root, locals) : []
  const parents = namesBelow(root).flatMap((node) => {
    const { cname, cnames, source, children } = node
    if (!source || !children || !isAugmented(node, root)) return []
    return { cname, file: source.file, barrel: children.barrel, local: freshName(`$${cnames.join('$')}$`, locals) }
  })
  const statements = [
    ...(root.bundledAs === undefined
      ? []
      : [{ text: `export type $RootBarrel = typeof import(${literal(spell(root.barrel))})`, mayWrap: true }]),
    ...rootAugmentations(root, exposed, spell),
    ...globals(root),
    ...parents.map(({ cname, file, local }) => augment(spell(file), merged(cname, local))),
  ]
  const imports = [
    { local: '$Names', clause: `type { ${root.name} as $Names }`, file: root.entry },
    { local: OBJECTS, clause: `type { ${OBJECTS} }`, file: root.entry },
    { local: '$Root', clause: '* as $Root', file: root.barrel },
    ...parents.map(({ local, barrel }) => ({ local, clause: `* as ${local}`, file: barrel })),
    ...exposed.map(({ name, local, file }) => ({ local, clause: `type { ${name} as ${local} }`, file })),
  ]
  // An import that nothing uses is an error under `noUnusedLocals`.
  const words = new Set(statements.flatMap(({ text }) => text.split(/[\s.,[]/)))
  const used = imports.filter(({ local }) => words.has(local))
  return [
    used.map(({ clause, file }) => ({ text: `import ${clause} from`, from: spell(file) })),
    ...(statements.length > 0 ? statements : [{ text: 'export {}' }]).map((statement) => [statement]),
  ]
}

/** knip reads these tags, and tsc passes over them in TypeScript. */
export function knipComment(root: TypedRoot, spell: Spell): string[] {
  const files = [root.entry, ...directoriesOf(root).map(({ barrel }) => barrel)]
  const tags = files.map((file, index) => ` * @import * as _${index} from ${literal(spell(file))}`)
  return ['', '/**', " * knip can't follow the read of a name. This tells it that all are in use.", ...tags, ' */']
}

function augment(specifier: string, members: readonly string[]): Statement {
  return blockStatement(`declare module ${literal(specifier)}`, members)
}

/** Gives an export the names of a barrel as types. Without the namespace, tsc would report a duplicate export. */
function merged(name: string, barrel: string, members: readonly string[] = []): string[] {
  return [MERGED, `export import ${name} = ${barrel}`, ...block(`export namespace ${name}`, members)]
}

/** Lets the one `App` that managed files import serve in types as well. */
function rootAugmentations(root: TypedRoot, exposed: readonly ExposedExport[], spell: Spell): Statement[] {
  const { name, names, exportedBy, isPackage, bundledAs } = root
  if (exportedBy === undefined) return []
  const locals = ['$Names', OBJECTS, ...exposed.map(({ local }) => local)].map((local) => `${local},`)
  const exports = isPackage ? [MERGED, ...block('export type', locals)] : []
  if (bundledAs !== undefined) {
    // oxc drops the `export` of the namespace from declarations, so it counts as exported only in a block of its own.
    const blocks = [block(`export namespace ${name}`, typesAlone(exposed)), exports]
    // The first is found in the source and the second once it is built. Either may be found by neither name.
    const specifiers = [spell(exportedBy), bundledAs]
    return [
      // A bundler may give an import the name of the type that stands for it, so those types go through a namespace.
      blockStatement('declare namespace $Types', block('export', locals)),
      ...specifiers.flatMap((specifier) =>
        blocks.map((members) => ({ ...augment(specifier, members), comment: MERGED })),
      ),
    ]
  }
  // After `App.` in a type, an editor completes only what the namespace itself declares.
  const directories = names.filter(({ cname, source }) => !source && !isReserved(cname))
  const types = directories.map(({ cname }) => `type ${cname} = $Names[${literal(cname)}]`)
  // Declaration bundlers refuse `export import`.
  const members = isPackage
    ? [MERGED, `export { $Root as ${name} }`, ...block(`export namespace ${name}`, types), ...exports]
    : merged(name, '$Root', types)
  return [augment(spell(exportedBy), members)]
}

/**
 * The declarations of a library's user can name an inferred type only as an export of the package itself. So the
 * package exports each name as a type, such as `$Billing$TaxRate`, and all else that the name's file exports.
 */
function exposedExports(root: TypedRoot, locals: Set<string>): ExposedExport[] {
  const expose = (file: string, name: string, cnames: readonly string[], isName: boolean): ExposedExport => {
    const typeParameters = root.bundledAs === undefined ? undefined : sourceExports(file)?.typeParameters
    return {
      file,
      name,
      local: freshName(`$${cnames.join('$')}`, locals),
      cnames: isName ? cnames : undefined,
      // An export that comes by `export *` is not listed, and is taken for a type with no parameters.
      typeParameters: typeParameters?.has(name) ? typeParameters.get(name) : [],
    }
  }
  return namesBelow(root).flatMap(({ cname, cnames, source }) => {
    if (!source || source.binding === 'nested-default') return []
    const { file, binding, isBarrel } = source
    const own = binding === 'module' ? undefined : binding === 'named' ? cname : 'default'
    const others = isBarrel
      ? []
      : [...passedOnExports(file).keys()].filter((name) => name !== own && isIdentifier(name))
    return [
      ...(own === undefined ? [] : [expose(file, own, cnames, true)]),
      ...others.map((name) => expose(file, name, [...cnames, name], own === undefined)),
    ]
  })
}

/** Where the compiler knows a global of the same name, that one stays, as it does at run time. */
function globals({ names, global }: TypedRoot): Statement[] {
  const members = (global ? names : []).flatMap((node) => {
    const { cname } = node
    if (isReserved(cname)) return []
    const value = holdsParent(node) ? [`export const ${cname}: $Names[${literal(cname)}]`] : []
    return [...value, MERGED, `export import ${cname} = $Root.${cname}`]
  })
  return members.length > 0 ? [blockStatement('declare global', members)] : []
}
