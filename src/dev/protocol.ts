// What the supervisor and a process of the program tell each other. They use only inherited descriptors and one file in
// a private directory, so no other process can join in.
import type { Explanation } from '../base/text/explanation.js'
import type { Digest } from './digest.js'

/** Carries orders and messages as lines of JSON. The program blocks on it, so it can ask from synchronous code. */
export const CHANNEL_FD = 3
/** A running program doesn't read the channel. The supervisor writes here to make it ask for its status. */
export const WAKE_FD = 4

/** The path of the activity log. Threads and child processes inherit it, so the files that they load count too. */
export const LOG_VARIABLE = 'TYPEWERK_ACTIVITY_LOG'
/** Marks the process that the supervisor has started. That process deletes it, so that its children lack it. */
export const SUPERVISED_VARIABLE = 'TYPEWERK_SUPERVISED'

/**
 * The program `read` a file of the project as code, loaded one of a `package`, `looked` for code at a path, read a file
 * as `data`, or `listed` a directory. The digest is of what it found there.
 */
export type PathUse = readonly [
  kind: 'read' | 'package' | 'looked' | 'data' | 'listed' | 'listed deep',
  path: string,
  at: number,
  digest: Digest,
]

/** A line of the activity log. It is written at once, so it is there even if the process is killed. */
export type Activity =
  | PathUse
  | readonly [kind: 'writing', path: string]
  | readonly [kind: 'wrote', path: string, at: number, digest: Digest]
  | readonly [kind: 'listening' | 'child ended', at: number]
  | readonly [kind: 'stdin' | 'spawned' | 'reloader' | 'connected']
  /** `null` means that it has printed too much, and that no more will be copied. */
  | readonly [kind: 'printed', text: string | null]
  | readonly [kind: 'crashed', explanation: Explanation]

/** Has a process run the program or, with `crash`, serve the error page in its place. */
export interface StartOrder {
  readonly type: 'start'
  /** The handles follow by Node's IPC channel: each open port's own, and then those of its waiting connections. */
  readonly ports: readonly HeldPort[]
  readonly crash: Explanation | undefined
  /** Whether `--polling` says that the files give no events. */
  readonly isPolling: boolean
}

/** What a process hears before it runs the program. Only a spare gets the last two. */
export type Order =
  | StartOrder
  | { readonly type: 'warm'; readonly lastRun: LastRun }
  | { readonly type: 'prepare'; readonly changed: readonly string[] }

/** What a process tells the supervisor. It waits for an answer only to the first four. */
export type Message =
  | { readonly type: 'status' }
  | { readonly type: 'release'; readonly key: string }
  /** A server is about to read requests. The answer says whether it gets the connections that have been waiting. */
  | { readonly type: 'serving'; readonly port: Port }
  /** A line for the activity log, which it can't write. `failure` is the code of the error. */
  | { readonly type: 'activity'; readonly activity: Activity; readonly failure: string; readonly needsAnswer: boolean }
  /** It has opened a socket. Unless that is a Unix socket, it has just sent the handle. */
  | { readonly type: 'port'; readonly port: Port }
  /** It leaves the connection that it has just sent to the next process, with the `bytes` read so far, in base64. */
  | { readonly type: 'connection'; readonly key: string; readonly bytes: string }
  /** It will reload the changed files; it can't; it has answered its last request; it has obeyed `prepare`. */
  | { readonly type: 'reloads' | 'outdated' | 'drained' | 'prepared' }
  /** It has found that the program must run under tsx, has printed why, and ends. */
  | { readonly type: 'fallback' }
  | { readonly type: 'loaded'; readonly event: LoadEvent }
  /** A spare can't pass for a fresh process, and ends. `unsafeFile` is a package's file that it must not load ahead. */
  | { readonly type: 'unusable'; readonly unsafeFile?: string }

export interface Status {
  readonly mustStop: boolean
  readonly hasBooted: boolean
  readonly changed: readonly string[]
  /** Those of the changed files that the program has read as data. */
  readonly data: readonly string[]
}

export interface Port {
  /** Stands for the arguments of `listen`, by which the next process finds the same socket. */
  readonly key: string
  /** The number of a TCP port, or the path of a Unix socket. */
  readonly address: number | string
  /** These let the error page speak as the program did. */
  readonly tls?: { readonly key: string; readonly cert: string }
  readonly isHttp2: boolean
}

export interface HeldPort extends Port {
  /** Whether the socket has been kept open. If not, only the connections are left of it. */
  readonly isOpen: boolean
  /** How long the next process keeps it for a `listen` that may never come. */
  readonly holdMs: number
  /** For each waiting connection, what has been read from it, in base64. */
  readonly waiting: readonly string[]
}

/** What a spare is told of the run before it. */
export interface LastRun {
  readonly files: readonly string[]
  readonly events: readonly LoadEvent[]
  readonly unsafeFiles: readonly string[]
  /** Whether it may link ES modules ahead, which hooks for `import` rule out. */
  readonly mayLink: boolean
}

export type LoadEvent =
  | { readonly load: PackageLoad; readonly context: LoadContext }
  /** The program's own code has asked for this file of a package. */
  | { readonly wanted: string; readonly isImport: boolean }
  /** The program has installed hooks that may change what is loaded from here on. */
  | { readonly hooked: true }

/** The evaluation of a CommonJS file that was required from outside its package, with all that it led to. */
export interface PackageLoad {
  readonly file: string
  readonly parent: string | undefined
  /** The first thing that the package's own files did beyond defining things, such as "starts a Timeout". */
  sideEffect?: string
  /** Whether it exports nothing, as a polyfill does. */
  isEmpty: boolean
  /** The other packages that it required: a load, or only the file if that had been loaded before. */
  readonly steps: Array<PackageLoad | string>
}

/** The state of the process as a package began to load. */
export interface LoadContext {
  /** The variables that had changed since the process started, with `null` for one that was deleted. */
  readonly env: Readonly<Record<string, string | null>>
  readonly hasMain: boolean
}
