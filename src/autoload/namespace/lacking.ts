import { NameError } from '../../base/errors.js'
import type { FileEntry } from '../tree/entry.js'

export interface Name {
  readonly cname: string
  readonly cpath: string
  /** The cpath with the root's name before it. */
  readonly label: string
}

/** `details` are the lines that follow the fact. */
export function lacking(file: FileEntry, { cname, cpath, label }: Name, ...details: string[]): NameError {
  const fact = `expected file ${file.path} to export ${cname} (${label}), but it doesn't`
  return new NameError([fact, ...details].join('\n  '), { constantName: cname, cpath, file: file.path })
}
