// What the supervisor and a process of the program tell each other. They share inherited descriptors and one file in
// a private directory, so nobody else can join in.
import type { Explanation } from '../base/text/explanation.js'

/** Lines of JSON. The program blocks on it, which lets it ask from the middle of its own synchronous code. */
export const LINE_FD = 3
/** The supervisor writes here to make the program ask for news. */
export const BELL_FD = 4

/** The path of the journal. Threads and child processes inherit it, so the files that they load count too. */
export const JOURNAL_VARIABLE = 'TYPEWERK_JOURNAL'
/** Marks the process that the supervisor has started, which takes it out again. */
export const SUPERVISED_VARIABLE = 'TYPEWERK_SUPERVISED'

/** A line of the journal. It is written before the deed, and is there even if the process is killed. */
export type Note =
  | readonly [kind: 'read' | 'looked' | 'data' | 'listed' | 'listed deep' | 'writing', path: string, at: number]
  | readonly [kind: 'wrote', path: string, at: number, ctimeMs: number | null]
  | readonly [kind: 'stdin' | 'spawned' | 'reloader']
  | readonly [kind: 'crashed', explanation: Explanation]

/** To a process that has not begun to run the program. */
export type Order =
  | { readonly type: 'warm'; readonly lessons: Lessons }
  | { readonly type: 'prepare'; readonly changed: readonly string[] }
  | { readonly type: 'run' }
  | { readonly type: 'show'; readonly explanation: Explanation }

/** From the program. `news`, `release` and `bytes` are answered. */
export type Request =
  | { readonly type: 'news' }
  /** What has been read from the connection that is sent next, in base64. */
  | { readonly type: 'bytes'; readonly bytes: string }
  | { readonly type: 'release'; readonly key: string }
  | { readonly type: 'reloads' | 'leaving' | 'drained' | 'prepared' }
  /** A spare can't stand in for a fresh process. `culprit` is the package file that must not be loaded ahead again. */
  | { readonly type: 'unfit'; readonly culprit?: string }

export interface News {
  readonly mustLeave: boolean
  readonly changed: readonly string[]
}

export interface PortFacts {
  /** Stands for the arguments of `listen`. */
  readonly key: string
  readonly port: number
  /** For the error page of an HTTPS server, in base64. */
  readonly tls?: { readonly key: string; readonly cert: string }
}

/** Over Node's IPC channel, which alone can carry a socket. What may hold secrets goes this way too. */
export type Parcel =
  /** To the program, `patience` is how long to keep the port for a `listen` that may never come. */
  | ({ readonly type: 'port'; readonly patience?: number } & PortFacts)
  /** To the program, `bytes`, in base64, are the start of a request that has been read already. */
  | { readonly type: 'connection'; readonly key: string; readonly bytes?: string }
  | { readonly type: 'all sent' }
  | { readonly type: 'trace'; readonly events: readonly TraceEvent[] }

/** A listening socket or a connection, as libuv has it. */
export interface Handle {
  close(callback?: () => void): void
  hasRef(): boolean
  getsockname(into: object): number
  readStart(): number
  readStop(): number
  onconnection(error: number, client: Handle): void
}

/** What a spare is told of the run before it. */
export interface Lessons {
  readonly files: readonly string[]
  readonly trace: readonly TraceEvent[]
  readonly culprits: readonly string[]
}

export type TraceEvent =
  | { readonly load: PackageLoad; readonly setting: Setting }
  /** The program's own code has asked for this file of a package. */
  | { readonly wanted: string; readonly isImport: boolean }
  /** From here on, loading goes through hooks of the program's. */
  | { readonly hooked: true }

/** The evaluation of a CommonJS file that was required from outside its package, with all that it led to. */
export interface PackageLoad {
  readonly file: string
  readonly parent: string | undefined
  /** The first thing that its package's own files did beyond defining things, in words. */
  act?: string
  /** Whether it exports nothing, as a polyfill does. */
  isEmpty: boolean
  /** The other packages that it required: a load, or the file of one that had been loaded before. */
  readonly steps: Array<PackageLoad | string>
}

/** What a package finds around it as it loads. */
export interface Setting {
  /** How the environment differs from that at the start. */
  readonly env: Readonly<Record<string, string | null>>
  readonly hasMain: boolean
}
