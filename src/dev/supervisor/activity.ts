import { fs } from '../../base/builtins.js'
import type { Explanation } from '../../base/text/explanation.js'
import type { Activity, PathUse } from '../protocol.js'
import { BootReads } from './boot-reads.js'
import { OwnWrites } from './own-writes.js'

/** How much of the end of the output is kept, in characters. */
const OUTPUT_KEPT = 16_000

/** What one process of the program, with its threads and children, has written to its activity log so far. */
export class RunActivity {
  readonly path: string
  /** The project's files that it has read as code. */
  readonly read = new Set<string>()
  readonly ownWrites = new OwnWrites()
  /** Whether it has read standard input, started a process, or made a Reloader. */
  readonly did = { stdin: false, spawned: false, reloader: false }
  /** How many times it has told of a path. */
  uses = 0
  crash: Explanation | undefined
  /** The end of what it has printed. */
  output = ''
  readonly #boot = new BootReads()
  /** The paths that `catchUp` has yet to give. */
  #toWatch: PathUse[] = []
  readonly #children = { running: 0, lastEndedAt: 0 }
  #listenedAt = Number.POSITIVE_INFINITY
  #descriptor: number | undefined
  #position = 0

  constructor(path: string) {
    this.path = path
    try {
      this.#descriptor = fs.openSync(path, 'wx+', 0o600)
    } catch {
      // The process will find no log, and use its channel.
    }
  }

  /** Reads the new lines of the log, and gives the paths among them that must be watched. */
  catchUp(): PathUse[] {
    for (const activity of this.#newLines()) this.take(activity)
    return this.#toWatch.splice(0)
  }

  /** Also watches the data that it has read after its boot. */
  includeLaterData(): void {
    this.#toWatch = this.#toWatch.concat(this.#boot.takeLater())
  }

  /** Whether it was still booting at that time, and a child process of its own was running or had yet to run. */
  wasBootingWithChild(at: number): boolean {
    return at <= this.#listenedAt && (this.#children.running > 0 || at <= this.#children.lastEndedAt)
  }

  take(activity: Activity): void {
    switch (activity[0]) {
      case 'writing':
        this.ownWrites.begin(activity[1])
        break
      case 'wrote':
        this.ownWrites.end(activity[1], activity[2], activity[3])
        break
      case 'listening':
        this.#listenedAt = Math.min(this.#listenedAt, activity[1])
        this.#toWatch = this.#toWatch.concat(this.#boot.onListening(activity[1]))
        break
      case 'connected':
        this.#boot.onConnection()
        break
      case 'spawned':
        this.did.spawned = true
        this.#children.running++
        break
      case 'child ended':
        this.#children.running--
        this.#children.lastEndedAt = activity[1]
        break
      case 'printed':
        this.output = activity[1] === null ? '' : (this.output + activity[1]).slice(-OUTPUT_KEPT)
        break
      case 'crashed':
        this.crash = activity[1]
        break
      case 'stdin':
      case 'reloader':
        this.did[activity[0]] = true
        break
      default:
        if (activity[0] === 'read') this.read.add(activity[1])
        if (this.#boot.take(activity)) this.#toWatch.push(activity)
        this.uses++
    }
  }

  close(): void {
    if (this.#descriptor === undefined) return
    fs.closeSync(this.#descriptor)
    this.#descriptor = undefined
    fs.rmSync(this.path, { force: true })
  }

  #newLines(): Activity[] {
    if (this.#descriptor === undefined) return []
    const bytes = Buffer.alloc(fs.fstatSync(this.#descriptor).size - this.#position)
    fs.readSync(this.#descriptor, bytes, { position: this.#position })
    // The last line may be unfinished, and is then read again next time.
    const end = bytes.lastIndexOf('\n') + 1
    this.#position += end
    return bytes
      .toString('utf8', 0, end)
      .split('\n')
      .flatMap(parseLine<Activity>)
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
