import { groupBy } from '../../base/group-by.js'
import { listedExports, sourceExports } from '../source/exports.js'
import { passedOnExports } from '../source/passed-on.js'
import { canDeclare, type TypedDirectory, type TypedName, type TypedRoot } from './typed-names.js'

/** What a barrel passes on with `export *`. */
export interface Starred {
  readonly files: readonly string[]
  /** The names that need no other statement. */
  readonly names: ReadonlySet<TypedName>
  /** What the files export beside the directory's names. The barrel must hide it. */
  readonly surplus: readonly string[]
}

/**
 * A barrel uses `export *` wherever it can, since to an editor a name that comes that way is the export itself. Behind
 * `export { User } from`, a rename stops at the barrel.
 */
export function starredIn({ names, barrelFiles }: TypedDirectory, { bundledAs }: TypedRoot): Starred {
  const given = new Set(names.map(({ cname }) => cname))
  // tsup would declare a value for the empty namespace that hides an export.
  const canHide = (name: string) => bundledAs === undefined && canDeclare(name)
  const candidates = new Map([
    ...names.flatMap(({ source }) => (source?.binding === 'named' ? [[source.file, listedExports] as const] : [])),
    ...barrelFiles.map((file) => [file, exportsOfBarrelFile] as const),
  ])
  const starred = [...candidates].flatMap(([file, exportsOf]) => {
    const exports = exportsOf(file)?.filter((name) => name !== 'default')
    return exports?.every((name) => given.has(name) || canHide(name)) ? { file, exports } : []
  })
  const files = new Set(starred.map(({ file }) => file))
  const exporters = groupBy(
    starred.flatMap(({ file, exports }) => exports.map((name) => ({ file, name }))),
    ({ name }) => name,
  )
  const comesByStar = ({ cname, source, children }: TypedName) => {
    if (source?.binding !== 'named' || source.isAmbient || children || !files.has(source.file)) return false
    return (exporters.get(cname) ?? []).every(({ file }) => isSameExport(cname, file, source.file))
  }
  return {
    files: [...files],
    names: new Set(names.filter(comesByStar)),
    surplus: [...exporters.keys()].filter((name) => !given.has(name)).sort(),
  }
}

/** All that it exports is meant to be a name, so it may be passed on even where its text doesn't show every export. */
function exportsOfBarrelFile(file: string): string[] | undefined {
  const found = sourceExports(file)
  // A file with a syntax error stays in the barrel, so that one typo doesn't show in every file that uses its names.
  if (!found) return []
  const names = [...passedOnExports(file).keys()]
  return found.stars.length + found.typeStars.length > 0 || names.some((name) => name !== 'default') ? names : undefined
}

export function isSameExport(name: string, file: string, other: string): boolean {
  return file === other || passedOnExports(file).get(name)?.origin === passedOnExports(other).get(name)?.origin
}
