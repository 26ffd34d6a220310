import { basename } from 'node:path'
import { sourceDisk } from '../../base/disk/file-system.js'
import { readText } from '../../base/disk/read-text.js'
import { NameError, quote } from '../../base/errors.js'
import { nearNames } from '../../base/text/near-names.js'
import { isIdentifier } from '../naming/cpath.js'
import type { FileEntry } from '../tree/entry.js'
import { patternFor } from '../tree/names.js'
import type { Tree } from '../tree/tree.js'
import type { Slot } from './model.js'
import { guessRename, renameFor, startsLow } from './rename-advice.js'

type Name = Pick<Slot, 'cname' | 'cpath' | 'label'>

/** The error for a file that lacks its export. `details` are the lines that follow that fact. */
export function lacking(file: FileEntry, { cname, cpath, label }: Name, ...details: string[]): NameError {
  const fact = `expected file ${file.path} to export ${cname} (${label}), but it doesn't`
  return new NameError([fact, ...details].join('\n  '), { constantName: cname, cpath, file: file.path })
}

/** The error for a file of which tsc leaves nothing. */
export function onlyTypes(file: FileEntry, name: Name): NameError {
  const hasConstEnum = sourceDisk.kindOf(file.realPath) === 'file' && readText(file.realPath).includes('const enum')
  const remedy = hasConstEnum
    ? 'To read a const enum by its name, set isolatedModules or preserveConstEnums in the tsconfig'
    : 'Export it, or use it only as a type'
  return lacking(file, name, 'It exports nothing, or only types', remedy)
}

/** The error for a file that has code, and exports what is `found` instead of its name. */
export function missingExport(tree: Tree, file: FileEntry, name: Name, found: readonly string[]): NameError {
  const exported = found.length > 0 ? `It exports: ${listed(found)}` : 'It exports nothing'
  return lacking(file, name, exported, remedy(tree, file, name.cname, found))
}

function listed(names: readonly string[]): string {
  return names.length > 12 ? `${names.slice(0, 12).join(', ')} and ${names.length - 12} more` : names.join(', ')
}

function remedy(tree: Tree, file: FileEntry, cname: string, found: readonly string[]): string {
  const pattern = quote(patternFor(file))
  // Where a class is expected, an export such as `isQuery` in query.ts is a helper, and no misspelling.
  const alike = found.filter(
    (name) => startsLow(name) === startsLow(cname) || name.toLowerCase() === cname.toLowerCase(),
  )
  const [meant = guessRename(tree, file, cname, found)?.name] = found.length === 1 ? alike : nearNames(cname, alike)
  if (meant === undefined || !isIdentifier(meant)) {
    const others = `loader.asBarrel(${pattern}) to make each export a name, loader.asModule(${pattern}) to get the whole module, or `
    return `Export ${cname}, or call ${found.length > 0 ? others : ''}loader.ignore(${pattern})`
  }
  const entry = file.isNsfile ? file.parent : file
  const rename = renameFor(tree, file, cname, meant)
  const [own, children] = rename?.toInflect === undefined ? (rename?.moves.map(([, to]) => basename(to)) ?? []) : []
  const moves = `the ${entry.kind} to ${own}${children ? ` and its directory to ${children}` : ''}, rename `
  return `Rename ${own ? moves : ''}the export, or call loader.inflect({ ${quote(entry.basename)}: '${meant}' })`
}
