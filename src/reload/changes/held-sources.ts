import { dirname } from 'node:path'
import { put } from '../../autoload/tracking/transaction.js'
import { borrowBytes } from '../../base/disk/borrow-bytes.js'
import { disk } from '../../base/disk/file-system.js'
import { type HeldCopy, type HeldFile, heldCopies, type Listed } from '../../base/disk/held.js'
import { forgetDisk } from '../../base/disk/until-reload.js'
import { ancestorsOf } from '../../base/paths.js'
import { statOf } from '../../watch/stamp.js'

/** A larger file is data, and is read when it is needed. */
const MAX_HELD_BYTES = 4 * 1024 * 1024

type Held = HeldFile | Map<string, Listed>

/**
 * The texts and listings that stood on disk when the code was last reloaded. Lazy loads read these. A change takes
 * effect in three steps: it is seen, then chosen for a reload, and then published by it.
 */
export class HeldSources implements HeldCopy {
  readonly isInForce: () => boolean
  readonly #published = new Map<string, Held>()
  /** `undefined` stands for what has gone. */
  readonly #seen = new Map<string, Held | undefined>()
  #chosen: ReadonlyArray<readonly [string, Held | undefined]> = []
  /** Directories that have gained or lost a file at some depth, and have not been listed since. */
  readonly #reshaped = new Set<string>()
  #isPreviewing = false

  constructor(isInForce: () => boolean) {
    this.isInForce = isInForce
  }

  file(path: string, isLatest = this.#isPreviewing): HeldFile | undefined {
    const held = this.#get(path, isLatest)
    return held instanceof Map ? undefined : held
  }

  listing(realPath: string): ReadonlyMap<string, Listed> | undefined {
    const held = this.#get(realPath, this.#isPreviewing)
    return held instanceof Map ? held : undefined
  }

  letGo(file: string): void {
    this.#published.delete(file)
  }

  /** Reads a file that has been found, has changed or has gone. Its directories are held up to `root`, if it has one. */
  see(path: string, realPath: string, root: string | undefined): void {
    const before = this.file(path, true)
    const file = read(realPath)
    const now = path === realPath || disk.realPath(path) === realPath ? file : undefined
    this.#seen.set(realPath, file).set(path, now)
    if (root === undefined || (before && before.realPath === now?.realPath)) return
    for (const directory of ancestorsOf(dirname(path))) {
      if (directory.length < root.length || this.#reshaped.has(directory)) return
      this.#reshaped.add(directory)
    }
  }

  /** Call it after a round of `see`. */
  listReshaped(): void {
    for (const directory of this.#reshaped) this.#seen.set(disk.realPath(directory), list(directory))
    this.#reshaped.clear()
  }

  /** Fixes what the next `publish` takes in, since a save that comes between the two may be half done. */
  choose(): void {
    this.listReshaped()
    // What a failed reload has published was undone with it, and so is chosen again.
    for (const [path, held] of this.#seen) if (this.#published.get(path) === held) this.#seen.delete(path)
    this.#chosen = [...this.#seen]
  }

  publish(): void {
    for (const [path, held] of this.#chosen) put(this.#published, path, held)
    this.#chosen = []
    // The last of the set has the newest texts.
    if (heldCopies.delete(this)) heldCopies.add(this)
    forgetDisk()
  }

  clear(): void {
    this.#published.clear()
    this.#seen.clear()
    this.#chosen = []
  }

  /** Runs `look` on the files as they were last seen. */
  preview<T>(look: () => T): T {
    this.#isPreviewing = true
    try {
      return look()
    } finally {
      this.#isPreviewing = false
    }
  }

  #get(path: string, isLatest: boolean): Held | undefined {
    return (isLatest && this.#seen.has(path) ? this.#seen : this.#published).get(path)
  }
}

function read(realPath: string): HeldFile | undefined {
  try {
    // To open a pipe would wait for ever.
    const bytes = statOf(realPath, true)?.isFile() ? borrowBytes(realPath, MAX_HELD_BYTES) : undefined
    return bytes && { realPath, bytes: Buffer.from(bytes) }
  } catch {
    return undefined
  }
}

function list(directory: string): Map<string, Listed> | undefined {
  try {
    const listing = new Map(disk.list(directory).map((listed) => [listed.name, listed]))
    return disk.kindOf(directory) === 'directory' ? listing : undefined
  } catch {
    // The scan that needs it reports why it can't be read.
    return undefined
  }
}
