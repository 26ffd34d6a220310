import { fs } from '../../base/builtins.js'
import type { Explanation } from '../../base/text/explanation.js'
import type { Activity, PathUse } from '../protocol.js'
import { OwnWrites } from './own-writes.js'

/** What one process of the program, with its threads and children, has written to its activity log so far. */
export class RunActivity {
  readonly path: string
  /** The files of its code that it has read, and all the paths at which it has looked for one. */
  readonly read = new Set<string>()
  readonly looked = new Set<string>()
  /** The other files that it has read, each with the time. */
  readonly data = new Map<string, number>()
  readonly listed = new Set<string>()
  readonly ownWrites = new OwnWrites()
  /** Whether it has read standard input, started a process, or made a Reloader. */
  readonly did = { stdin: false, spawned: false, reloader: false }
  crash: Explanation | undefined
  #descriptor: number | undefined
  #position = 0

  constructor(path: string) {
    this.path = path
    this.#descriptor = fs.openSync(path, 'wx+', 0o600)
  }

  /** Reads the new lines of the log, and gives the paths among them that must be watched. */
  catchUp(): PathUse[] {
    if (this.#descriptor === undefined) return []
    const bytes = Buffer.alloc(fs.fstatSync(this.#descriptor).size - this.#position)
    fs.readSync(this.#descriptor, bytes, { position: this.#position })
    // The last line may be unfinished, and is then read again next time.
    const end = bytes.lastIndexOf('\n') + 1
    this.#position += end
    const activities = bytes
      .toString('utf8', 0, end)
      .split('\n')
      .flatMap(parseLine<Activity>)
    return activities.filter((activity): activity is PathUse => this.#take(activity))
  }

  close(): void {
    if (this.#descriptor !== undefined) fs.closeSync(this.#descriptor)
    this.#descriptor = undefined
    fs.rmSync(this.path, { force: true })
  }

  /** Gives whether it names a path to watch. */
  #take(activity: Activity): boolean {
    const [kind] = activity
    if (kind === 'read') this.read.add(activity[1])
    if (kind === 'read' || kind === 'looked') return Boolean(this.looked.add(activity[1]))
    if (kind === 'listed' || kind === 'listed deep') return Boolean(this.listed.add(activity[1]))
    if (kind === 'data') this.data.set(activity[1], activity[2])
    else if (kind === 'writing') this.ownWrites.begin(activity[1])
    else if (kind === 'wrote') this.ownWrites.end(activity[1], activity[2], activity[3])
    else if (kind === 'crashed') this.crash = activity[1]
    else this.did[kind] = true
    return false
  }
}

/** Gives the value of a line of JSON, or none if a full disk or a kill has cut it short. */
export function parseLine<T>(line: string): T[] {
  try {
    return line ? [JSON.parse(line)] : []
  } catch {
    return []
  }
}
