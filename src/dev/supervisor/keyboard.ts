import { fs } from '../../base/builtins.js'
import type { Child, StdinMode } from './child.js'

/** Enter or `rs` restarts, until the program reads standard input itself. From then on all of it is the program's. */
export class Keyboard {
  /** The program shares a terminal or a file with us. Input from a pipe is copied to it, so that it misses none. */
  readonly mode: StdinMode
  readonly #isInteractive: boolean
  #child: Child | undefined
  #line = ''

  /** `onCommand` must itself check that the program doesn't read standard input, since the log may be behind. */
  constructor(onCommand: () => void) {
    const kind = kindOfStdin()
    this.mode = kind === 'pipe' ? 'pipe' : 'inherit'
    this.#isInteractive = kind !== 'other'
    if (!this.#isInteractive) return
    process.stdin.pause().on('error', () => {})
    process.stdin.on('data', (chunk) => {
      const lines = (this.#line + chunk.toString('latin1')).split('\n')
      this.#line = (lines.pop() as string).slice(0, 16)
      if (lines.some((line) => ['', 'rs'].includes(line.trim()))) onCommand()
    })
  }

  /** Gives the input to this process. Without one, as during a restart, it stays unread. */
  attach(child: Child | undefined): void {
    if (!this.#isInteractive) return
    if (this.#child?.stdin) process.stdin.unpipe(this.#child.stdin)
    this.#child = child
    if (child?.stdin && !child.hasEnded) process.stdin.pipe(child.stdin)
    this.update()
  }

  /** Stops reading a terminal once the program reads it, and begins again when the program has ended. */
  update(): void {
    const child = this.#child
    if (!this.#isInteractive || (child?.stdin && !child.hasEnded)) return
    if (child && (child.hasEnded || !child.activity.did.stdin)) process.stdin.resume()
    else process.stdin.pause()
  }
}

function kindOfStdin(): 'terminal' | 'pipe' | 'other' {
  if (process.getBuiltinModule('node:tty').isatty(0)) return 'terminal'
  try {
    const stats = fs.fstatSync(0)
    return stats.isFIFO() || stats.isSocket() ? 'pipe' : 'other'
  } catch {
    return 'other'
  }
}
