// While units of work run, source files are read as they were at the last reload, so that none sees half of a save.

export type Kind = 'file' | 'directory'

export interface Listed {
  readonly name: string
  /** For a link, the kind of its target. A dangling link counts as a file. */
  readonly kind: Kind
  /** Where a link leads, in the end. */
  readonly target?: string
}

export interface HeldFile {
  readonly realPath: string
  readonly bytes: Buffer
}

/** A copy of some files and directories. What it has no answer for is looked up on disk. */
export interface HeldCopy {
  /** Whether work is running that must not see later saves. */
  isInForce(): boolean
  file(path: string): HeldFile | undefined
  listing(realPath: string): ReadonlyMap<string, Listed> | undefined
  /** Leaves a file to the disk until it changes. */
  letGo(file: string): void
}

/** One for each open Reloader. Where several have a file, such as a tsconfig, the last has the newest text. */
export const heldCopies = new Set<HeldCopy>()
let isSuspended = false

export function heldFile(path: string): HeldFile | undefined {
  return ask((copy) => copy.file(path))
}

export function heldListing(realPath: string): ReadonlyMap<string, Listed> | undefined {
  return ask((copy) => copy.listing(realPath))
}

/** Whether its directory is held, and had nothing of that name. Only for source and JSON is that kept up to date. */
export function wasAbsent(directory: string, name: string): boolean {
  return heldListing(directory)?.has(name) === false
}

/** For code that asks for a new instance of a file, which it may have just written. */
export function letGoOf(file: string): void {
  for (const copy of heldCopies) copy.letGo(file)
}

export function fromDisk<T>(read: () => T): T {
  const outer = isSuspended
  isSuspended = true
  try {
    return read()
  } finally {
    isSuspended = outer
  }
}

function ask<T>(question: (copy: HeldCopy) => T | undefined): T | undefined {
  if (heldCopies.size === 0 || isSuspended) return undefined
  let answer: T | undefined
  for (const copy of heldCopies) if (copy.isInForce()) answer = question(copy) ?? answer
  return answer
}
