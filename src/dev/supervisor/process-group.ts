// Each process of the program leads a process group, so that all that it starts can be ended with it.
import { type ChildProcess, spawn } from 'node:child_process'
import { setTimeout } from 'node:timers/promises'
import { fs } from '../../base/builtins.js'

/** Windows has none. There Node puts its children in a job, which ends with it. */
export const HAS_GROUPS = process.platform !== 'win32'

const GRACE_MS = 1000

/** Gives whether the group still had a member. */
export function signalGroup(leader: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(HAS_GROUPS ? -leader : leader, signal)
  } catch {
    return false
  }
}

/** Ends the processes that an ended process has left running. */
export async function endGroup(leader: number): Promise<void> {
  if (!HAS_GROUPS || !signalGroup(leader, 'SIGTERM')) return
  for (const end = performance.now() + GRACE_MS; isAlive(leader) && performance.now() < end; ) await setTimeout(5)
  signalGroup(leader, 'SIGKILL')
}

/** A container without an init process never reaps its zombies, and a signal still finds those. So /proc is asked. */
function isAlive(leader: number): boolean {
  if (!signalGroup(leader, 0)) return false
  if (process.platform !== 'linux') return true
  return fs.readdirSync('/proc').some((pid) => {
    try {
      const stat = Number(pid) > 0 ? fs.readFileSync(`/proc/${pid}/stat`, 'latin1') : ''
      const [state, , group] = stat.slice(stat.lastIndexOf(')') + 2).split(' ')
      return Number(group) === leader && state !== 'Z'
    } catch {
      return false
    }
  })
}

/** Each line of its input lists the groups that are alive. The input ends when the supervisor does, however it ends. */
const GUARD_SCRIPT = `while read -r line; do groups=$line; done
[ -n "$groups" ] && kill -s TERM -- $groups && sleep 2
[ -n "$groups" ] && kill -s KILL -- $groups
rm -rf -- "$1"`

/** A shell that outlives the supervisor by a moment. After a SIGKILL, it ends the program and removes the logs. */
export class Guard {
  readonly #shell: ChildProcess | undefined
  readonly #groups = new Set<number>()

  constructor(directory: string) {
    if (!HAS_GROUPS) return
    this.#shell = spawn('/bin/sh', ['-c', GUARD_SCRIPT, 'typewerk-guard', directory], {
      cwd: '/',
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    })
    // A container may have no shell. The program then still ends, when it next finds the channel closed.
    this.#shell.on('error', () => {}).stdin?.on('error', () => {})
  }

  add(leader: number): void {
    this.#groups.add(leader)
    this.#tell()
  }

  delete(leader: number): void {
    if (this.#groups.delete(leader)) this.#tell()
  }

  #tell(): void {
    this.#shell?.stdin?.write(`${[...this.#groups].map((leader) => -leader).join(' ')}\n`)
  }
}
