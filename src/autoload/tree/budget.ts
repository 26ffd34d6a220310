import type { FileSystem, Listed } from '../../base/disk/file-system.js'
import { LimitError } from '../../base/errors.js'
import type { DirectoryEntry } from './entry.js'

export const MAX_DEPTH = 64
const MAX_ENTRIES = 500_000

/** Keeps one walk within the limits, so that a root at `/` or a maze of links fails fast. */
export class Budget {
  #entries = 0
  /** Links can lead to one directory a great many times; it is read once. */
  readonly #linkedListings = new Map<string, Listed[]>()

  /** The directory's contents, sorted by code unit so that the order is the same on every file system. */
  read(fileSystem: FileSystem, directory: DirectoryEntry): Listed[] {
    if (directory.depth > MAX_DEPTH) {
      throw new LimitError(
        `${directory.path} is more than ${MAX_DEPTH} levels below its root\n  Flatten the tree, or ignore the directory`,
      )
    }
    let listing = directory.linked ? this.#linkedListings.get(directory.realPath) : undefined
    if (!listing) {
      // A deploy may point a link such as `current` at a new release. The real path keeps us in the one that is running.
      listing = fileSystem.list(directory.realPath)
      listing.sort((a, b) => (a.name < b.name ? -1 : 1))
      if (directory.linked) this.#linkedListings.set(directory.realPath, listing)
    }
    this.spend(listing.length, directory)
    return listing
  }

  spend(entries: number, directory: DirectoryEntry): void {
    this.#entries += entries
    if (this.#entries <= MAX_ENTRIES) return
    throw new LimitError(
      `${directory.root.path} holds more than 500,000 entries (reached at ${directory.path})\n` +
        '  Push a narrower directory, or ignore what is not source',
    )
  }
}
