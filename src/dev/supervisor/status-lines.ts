import { codeOf } from '../../base/errors.js'
import { listFiles, statusLine } from '../../base/text/terminal-text.js'
import type { Ending } from './child.js'
import { GRACE_MS } from './run.js'

/** All that the supervisor prints. It goes to standard error, so that the program's output stays its own. */
export class StatusLines {
  readonly #clearsScreen: boolean
  #hasWarnedOfWatching = false

  constructor(clearsScreen: boolean) {
    this.#clearsScreen = clearsScreen
  }

  restarting(): void {
    if (this.#clearsScreen && process.stdout.isTTY) process.stdout.write('\x1b[2J\x1b[3J\x1b[H')
  }

  restarted(files: readonly string[], ms: number): void {
    print(statusLine('green', `restarted in ${Math.round(ms)} ms`, listFiles(files)))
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
    if (this.#hasWarnedOfWatching) return
    this.#hasWarnedOfWatching = true
    const limit = { ENOSPC: 'max_user_watches', EMFILE: 'max_user_instances' }[String(codeOf(error))]
    const remedy = limit && process.platform === 'linux' ? `Raise fs.inotify.${limit} with sysctl, or pass` : 'Pass'
    const reason = `(${codeOf(error) ?? error}), so they are polled. ${remedy} --polling to silence this`
    print(statusLine('yellow', "can't watch some directories", reason))
  }
}

export function describeEnding({ code, signal }: Ending): string {
  if (signal) return `ended by ${signal}`
  return code === 0 ? 'ended' : `failed with exit code ${code}`
}

function print(line: string): void {
  process.stderr.write(`${line}\n`)
}
