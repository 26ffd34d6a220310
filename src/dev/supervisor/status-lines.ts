import { codeOf } from '../../base/errors.js'
import { listFiles, statusLine } from '../../base/text/terminal-text.js'
import { exhaustedLimit } from '../../watch/watcher.js'
import type { Ending } from './child.js'
import { GRACE_MS } from './run.js'

/** All that the supervisor prints. It goes to standard error, so that the program's output stays its own. */
export class StatusLines {
  readonly #clearsScreen: boolean
  readonly #warnedOf = new Set<string>()

  constructor(clearsScreen: boolean) {
    this.#clearsScreen = clearsScreen
  }

  restarting(): void {
    if (this.#clearsScreen && process.stdout.isTTY) process.stdout.write('\x1b[2J\x1b[3J\x1b[H')
  }

  /** `ms` is the time until a server was ready. There is none for a program that is not known to have a server. */
  restarted(files: readonly string[], ms: number | undefined): void {
    print(statusLine('green', ms === undefined ? 'restarted' : `restarted in ${Math.round(ms)} ms`, listFiles(files)))
  }

  /** `files` caused the restart, if the program has ended before the line for that restart was printed. */
  ended(ending: Ending, files: readonly string[] | undefined): void {
    const after = files?.length ? `after the restart for ${listFiles(files)}, and ` : 'and '
    print(statusLine(ending.code === 0 ? 'cyan' : 'red', describeEnding(ending), `${after}runs again at the next save`))
  }

  killed(): void {
    const remedy = 'End it in its SIGTERM handler, to make restarts fast'
    print(
      statusLine('yellow', 'killed the program,', `which still ran ${GRACE_MS / 1000} s after its signal. ${remedy}`),
    )
  }

  cannotWatch(error: unknown): void {
    const limit = exhaustedLimit(error)
    const remedy = limit ? `Raise ${limit} with sysctl, or pass` : 'Pass'
    const reason = `(${codeOf(error) ?? error}), so they are polled. ${remedy} --polling to silence this`
    this.#warnOnce("can't watch some directories", reason)
  }

  cannotLog(code: string, directory: string): void {
    const remedy = code === 'ERR_ACCESS_DENIED' ? 'Allow it with --allow-fs-write' : 'Make room there, or set TMPDIR'
    const reason = `(${code}), so files that only a thread or a child process loads are not watched. ${remedy}`
    this.#warnOnce(`can't write in ${directory}`, reason)
  }

  rewrittenAtBoot(file: string): void {
    const reason = 'has changed again as the program booted. A child process seems to write it, so that is no save'
    this.#warnOnce(listFiles([file]), reason)
  }

  notHeld(address: number | string): void {
    const seenBy = typeof address === 'number' ? 'a child process has found it taken' : 'the program would see its file'
    const what = typeof address === 'number' ? `port ${address}` : 'a Unix socket'
    this.#warnOnce(`doesn't keep ${what} open,`, `since ${seenBy}. During a restart, a new connection is refused`)
  }

  #warnOnce(subject: string, text: string): void {
    if (!this.#warnedOf.has(subject)) print(statusLine('yellow', subject, text))
    this.#warnedOf.add(subject)
  }
}

export function describeEnding({ code, signal }: Ending): string {
  if (signal) return `ended by ${signal}`
  return code === 0 ? 'ended' : `failed with exit code ${code}`
}

function print(line: string): void {
  process.stderr.write(`${line}\n`)
}
