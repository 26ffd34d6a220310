import { dirname } from 'node:path'
import { fs } from '../../base/builtins.js'
import { disk } from '../../base/disk/file-system.js'
import { ancestorsOf } from '../../base/paths.js'
import { draftIn } from '../../generate/generated-file.js'

/**
 * Changes to the disk that can all be taken back. Each file's old text is kept in a copy beside it, so that taking a
 * change back is a rename, which works on a full disk too.
 */
export class Journal {
  readonly #undos: Array<{ readonly path: string; undo(): void }> = []
  readonly #copies: string[] = []

  rename(from: string, to: string): void {
    const missing = [...ancestorsOf(dirname(to))].filter((path) => !disk.kindOf(path))
    for (const directory of missing.reverse()) {
      fs.mkdirSync(directory)
      this.#undos.push({ path: directory, undo: () => fs.rmdirSync(directory) })
    }
    fs.renameSync(from, to)
    this.#undos.push({ path: from, undo: () => fs.renameSync(to, from) })
  }

  /** Saves a file that is about to be changed, in a directory that will still be there afterwards. */
  keep(file: string, directory = dirname(file)): void {
    const copy = draftIn(directory)
    this.#copies.push(copy)
    // Node removes a copy that fails halfway.
    fs.copyFileSync(file, copy, fs.constants.COPYFILE_EXCL)
    const undo = () => {
      fs.mkdirSync(dirname(file), { recursive: true })
      fs.renameSync(copy, file)
    }
    this.#undos.push({ path: file, undo })
  }

  /** Has something else taken back along with the rest. */
  onUndo(path: string, undo: () => void): void {
    this.#undos.push({ path, undo })
  }

  /** Gives the paths that could not be put back. Their copies stay. */
  undo(): string[] {
    const failed = this.#undos.toReversed().filter(({ undo }) => {
      try {
        undo()
        return false
      } catch {
        return true
      }
    })
    return failed.map(({ path }) => path)
  }

  finish(): void {
    for (const copy of this.#copies) fs.rmSync(copy, { force: true })
  }
}
