import { basename, dirname, join } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { quote } from '../../base/errors.js'
import { onDemand } from '../../base/on-demand.js'
import { isIdentifier } from '../naming/cpath.js'
import type { Entry, FileEntry } from '../tree/entry.js'
import { cnameOf } from '../tree/names.js'
import type { Tree } from '../tree/tree.js'

/** What makes a file give the name that it exports. */
export interface Rename {
  readonly file: string
  readonly cname: string
  readonly name: string
  /** The file or its directory, and the directory of its children, each with its new path. */
  readonly moves: ReadonlyArray<readonly [from: string, to: string]>
  /** The new basename, if the inflector does not make the name of it. */
  readonly toInflect: string | undefined
}

/** `undefined` if the name can't be one, or another file is in the way. */
export function renameFor(tree: Tree, file: FileEntry, cname: string, name: string): Rename | undefined {
  if (!isIdentifier(name)) return undefined
  const entry = file.isNsfile ? file.parent : file
  const spellings = basenamesFor(name, entry.basename)
  const fitting = spellings.find((each) => gives(tree, { ...entry, basename: each }, name))
  const stem = fitting ?? spellings[0]
  const children = join(dirname(entry.path), entry.basename)
  const paths = entry === file && disk.kindOf(children) === 'directory' ? [entry.path, children] : [entry.path]
  const moved = (path: string) => join(dirname(path), stem + basename(path).slice(entry.basename.length))
  const moves = stem === entry.basename ? [] : paths.map((path) => [path, moved(path)] as const)
  if (moves.some(([, to]) => disk.kindOf(to) === 'file')) return undefined
  return { file: file.path, cname, name, moves, toInflect: fitting === undefined ? stem : undefined }
}

/** For a file that lacks its export: the rename for the one of `names` that was most likely meant, if one stands out. */
export function guessRename(tree: Tree, file: FileEntry, cname: string, names: Iterable<string>): Rename | undefined {
  // Where a class is expected, an export in lower case is taken for a helper.
  const cased = [...names].filter((name) => startsLow(name) === startsLow(cname))
  // So is one in capitals, such as MAX_SIZE, unless it is the only one.
  const alike = cased.length > 1 ? cased.filter((name) => name !== name.toUpperCase()) : cased
  const all = alike.flatMap((name) => renameFor(tree, file, cname, name) ?? [])
  const ranks = [all.filter(({ moves }) => moves.length === 0), all.filter(({ toInflect }) => !toInflect), all]
  const best = ranks.find((rank) => rank.length > 0)
  return best?.length === 1 ? best[0] : undefined
}

export function renameAdvice({ file, cname, name, moves, toInflect }: Rename, show: (path: string) => string): string {
  const steps = moves.map(([from, to]) => `${show(from)} to ${basename(to)}`)
  const rename = steps.length > 0 ? [`Rename ${steps.join(' and ')}`] : []
  const inflect = toInflect === undefined ? [] : [`loader.inflect({ ${quote(toInflect)}: '${name}' })`]
  const remedy = rename.length > 0 ? [...rename, ...inflect].join(', and call ') : `Call ${inflect}`
  return `${remedy}: ${show(file)} exports ${name}, not ${cname}`
}

/** Basenames that could give `name`. The first follows the style of `old`: for `user.dto`, NewUserDto is `new-user.dto`. */
function basenamesFor(name: string, old: string): [string, ...string[]] {
  const separators = old.match(/[-_.]/g) ?? []
  const usual = separators.find((each) => each !== '.') ?? '-'
  const words = onDemand('change-case').split(name)
  const inLowerCase = words
    .map((word, index) => (index > 0 ? (separators.at(index - words.length) ?? usual) : '') + word.toLowerCase())
    .join('')
  if (old === old.toLowerCase()) return startsLow(name) ? [inLowerCase, name] : [inLowerCase]
  return [startsLow(old) ? name.charAt(0).toLowerCase() + name.slice(1) : name, name, inLowerCase]
}

export function startsLow(text: string): boolean {
  return text.charAt(0) === text.charAt(0).toLowerCase()
}

function gives(tree: Tree, entry: Entry, name: string): boolean {
  try {
    return cnameOf(tree, entry) === name
  } catch {
    return false
  }
}
