import { checkInternals } from '../versions.js'
import { moduleRunner } from './module-runner.js'
import { viteNode } from './vite-node.js'
import { MOCKER_NEEDS, mocker, provided, type Registry, STATE_NEEDS, workerState } from './worker.js'

let checked: Registry | undefined

/** Checked at the first read, so that tests which autoload nothing run whatever is amiss. */
export function registry(): Registry {
  if (checked) return checked
  const { pool } = workerState().config
  if (pool.startsWith('vm'))
    throw new Error(`Typewerk can't autoload in Vitest's ${pool} pool\n  Set test.pool to 'forks' or 'threads'`)
  const { version } = provided()
  const chosen = version.startsWith('3.') ? viteNode : moduleRunner
  checkInternals(version, mocker(), [...chosen.needs, ...MOCKER_NEEDS])
  checkInternals(version, workerState(), STATE_NEEDS)
  checked = chosen
  return chosen
}
