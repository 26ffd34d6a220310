import { dirname } from 'node:path'
import { put } from '../../autoload/tracking/transaction.js'
import { borrowBytes } from '../../base/disk/borrow-bytes.js'
import { disk } from '../../base/disk/file-system.js'
import type { HeldFile, Holder, Listed } from '../../base/disk/held.js'
import { forgetDisk } from '../../base/disk/until-reload.js'
import { statOf } from '../../watch/stamp.js'

/** A larger file is data, and is read when it is needed. */
const MAX_HELD_BYTES = 4 * 1024 * 1024

type Listing = ReadonlyMap<string, Listed>

/** A table whose changes take effect in steps: they are seen, then chosen for a reload, and then published by it. */
class Staged<T> {
  readonly published = new Map<string, T>()
  /** `undefined` stands for what has gone. */
  readonly seen = new Map<string, T | undefined>()
  #chosen: ReadonlyArray<readonly [string, T | undefined]> = []

  latest(key: string): T | undefined {
    return this.seen.has(key) ? this.seen.get(key) : this.published.get(key)
  }

  /** What a trial has published and taken back is chosen again. */
  choose(): void {
    for (const [key, value] of this.seen) if (this.published.get(key) === value) this.seen.delete(key)
    this.#chosen = [...this.seen]
  }

  publish(): void {
    for (const [key, value] of this.#chosen) put(this.published, key, value)
    this.#chosen = []
  }
}

/** The texts and listings that the loaded code stood on disk with. Lazy loads read these, until the next reload. */
export class HeldSources implements Holder {
  readonly #files = new Staged<HeldFile>()
  readonly #listings = new Staged<Listing>()
  /** Directories that have gained or lost a file at some depth, and have not been listed since. */
  readonly #reshaped = new Set<string>()
  readonly #isNeeded: () => boolean
  #isPreviewing = false

  constructor(isNeeded: () => boolean) {
    this.#isNeeded = isNeeded
  }

  isInForce(): boolean {
    return this.#isNeeded()
  }

  file(path: string): HeldFile | undefined {
    return this.#isPreviewing ? this.#files.latest(path) : this.#files.published.get(path)
  }

  listing(realPath: string): Listing | undefined {
    return this.#isPreviewing ? this.#listings.latest(realPath) : this.#listings.published.get(realPath)
  }

  letGo(file: string): void {
    this.#files.published.delete(file)
  }

  /** Reads a file that has been found, has changed or has gone. Its directories are held up to `root`, if it has one. */
  see(path: string, realPath: string, root: string | undefined): void {
    const before = this.#files.latest(path)
    const file = read(realPath)
    const now = path === realPath || disk.realPath(path) === realPath ? file : undefined
    this.#files.seen.set(realPath, file).set(path, now)
    if (root === undefined || (before && before.realPath === now?.realPath)) return
    for (let directory = dirname(path); directory.length >= root.length; directory = dirname(directory)) {
      if (this.#reshaped.has(directory)) return
      this.#reshaped.add(directory)
    }
  }

  /** Call it after a round of `see`. */
  listReshaped(): void {
    for (const directory of this.#reshaped) {
      try {
        const listing = new Map(disk.list(directory).map((listed) => [listed.name, listed]))
        this.#listings.seen.set(disk.realPath(directory), disk.kindOf(directory) === 'directory' ? listing : undefined)
      } catch {
        // The scan that needs it reports why it can't be read.
        this.#listings.seen.set(disk.realPath(directory), undefined)
      }
    }
    this.#reshaped.clear()
  }

  /** Fixes what the next `publish` takes in. A save that comes between the two may be half done. */
  choose(): void {
    this.listReshaped()
    this.#files.choose()
    this.#listings.choose()
  }

  publish(): void {
    this.#files.publish()
    this.#listings.publish()
    forgetDisk()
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
