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

/** Ends what a process has left behind. */
export async function endGroup(leader: number): Promise<void> {
  if (!HAS_GROUPS || !signalGroup(leader, 'SIGTERM')) return
  for (const end = performance.now() + GRACE_MS; isAlive(leader) && performance.now() < end; ) await setTimeout(5)
  signalGroup(leader, 'SIGKILL')
}

/** In a container, nothing may ever collect the dead, and they still count as members. */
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
