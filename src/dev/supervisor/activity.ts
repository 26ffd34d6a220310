import { fs } from '../../base/builtins.js'
import type { Explanation } from '../../base/text/explanation.js'
import type { Note } from '../protocol.js'
import { OwnWrites } from './own-writes.js'

export type PathNote = Extract<Note, readonly [string, string, number]>

const buffer = Buffer.allocUnsafe(256 * 1024)

/** What one process of the program, with its threads and children, has said of itself so far. */
export class Journal {
  readonly path: string
  /** The files of its code that it has read, and all the paths at which it has looked for one. */
  readonly read = new Set<string>()
  readonly looked = new Set<string>()
  /** The other files that it has read, each with the time. */
  readonly data = new Map<string, number>()
  readonly listed = new Set<string>()
  readonly ownWrites = new OwnWrites()
  readsStdin = false
  hasSpawned = false
  hasReloader = false
  crash: Explanation | undefined
  readonly #descriptor: number
  #unfinished = Buffer.alloc(0)
  #isClosed = false

  constructor(path: string) {
    this.path = path
    this.#descriptor = fs.openSync(path, 'wx+', 0o600)
  }

  /** Reads what is new, and gives the notes that call for a path to be watched. */
  catchUp(): PathNote[] {
    const notes: PathNote[] = []
    while (!this.#isClosed) {
      const count = fs.readSync(this.#descriptor, buffer)
      if (count === 0) break
      const bytes = Buffer.concat([this.#unfinished, buffer.subarray(0, count)])
      const end = bytes.lastIndexOf(0x0a) + 1
      this.#unfinished = bytes.subarray(end)
      for (const note of bytes.toString('utf8', 0, end).split('\n').flatMap(parse))
        if (this.#take(note)) notes.push(note as PathNote)
    }
    return notes
  }

  close(): void {
    if (this.#isClosed) return
    this.#isClosed = true
    fs.closeSync(this.#descriptor)
    fs.rmSync(this.path, { force: true })
  }

  #take(note: Note): boolean {
    switch (note[0]) {
      case 'read':
        this.read.add(note[1])
        return Boolean(this.looked.add(note[1]))
      case 'looked':
        return Boolean(this.looked.add(note[1]))
      case 'listed':
      case 'listed deep':
        return Boolean(this.listed.add(note[1]))
      case 'data':
        this.data.set(note[1], note[2])
        break
      case 'writing':
        this.ownWrites.begin(note[1])
        break
      case 'wrote':
        this.ownWrites.end(note[1], note[2], note[3])
        break
      case 'stdin':
        this.readsStdin = true
        break
      case 'spawned':
        this.hasSpawned = true
        break
      case 'reloader':
        this.hasReloader = true
        break
      case 'crashed':
        this.crash = note[1]
    }
    return false
  }
}

/** A full disk may have cut a line short. */
function parse(line: string): Note[] {
  try {
    return line ? [JSON.parse(line)] : []
  } catch {
    return []
  }
}
