import { fs } from '../../base/builtins.js'
import type { Child, Launch } from './child.js'

/** Enter or `rs` restarts, until the program reads standard input itself. From then on all of it is the program's. */
export class Keyboard {
  /** A terminal or a file is shared. What comes by a pipe is passed on, so that none of it is lost to our reading. */
  readonly mode: Launch['stdin']
  readonly #isHeard: boolean
  #child: Child | undefined
  #line = ''

  /** `onCommand` is called before it is known whether the program reads. */
  constructor(onCommand: () => void) {
    const kind = kindOfStdin()
    this.mode = kind === 'pipe' ? 'pipe' : 'inherit'
    this.#isHeard = kind !== 'other'
    if (!this.#isHeard) return
    process.stdin.pause().on('error', () => {})
    process.stdin.on('data', (chunk) => {
      const lines = (this.#line + chunk.toString('latin1')).split('\n')
      this.#line = (lines.pop() as string).slice(0, 16)
      if (lines.some((line) => ['', 'rs'].includes(line.trim()))) onCommand()
    })
  }

  /** Input waits while there is no process. */
  attach(child: Child | undefined): void {
    if (!this.#isHeard) return
    if (this.#child?.stdin) process.stdin.unpipe(this.#child.stdin)
    this.#child = child
    if (child?.stdin && !child.hasEnded) process.stdin.pipe(child.stdin)
    this.update()
  }

  update(): void {
    const child = this.#child
    if (!this.#isHeard || (child?.stdin && !child.hasEnded)) return
    if (child && (child.hasEnded || !child.journal.readsStdin)) process.stdin.resume()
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
