import { fork } from 'node:child_process'
import { once } from 'node:events'
import { basename, dirname, join } from 'node:path'
import type { FSWatcher } from 'chokidar'
import { disk } from '../../base/disk/file-system.js'
import { forgetDisk } from '../../base/disk/until-reload.js'
import { onDemand } from '../../base/on-demand.js'
import { tsconfigOf } from '../../compile/project/tsconfig.js'
import { MISUSE } from '../command.js'
import { homeOf, importedFrom } from '../project/files.js'
import { findTarget } from '../target/find-target.js'
import type { Target } from '../target/target.js'
import { describe, note } from '../terminal.js'

// A process can run a target only once. So a worker watches the roots, and is replaced when the configuration changes.

const WORKER = 'TYPEWERK_WATCH_WORKER'
const SETTLE_MS = 30

export function isWatchWorker(): boolean {
  return process.env[WORKER] === String(process.ppid)
}

/** Runs the command in a worker. It ends only on misuse, since any other failure may be mended by an edit. */
export async function superviseWatch(given: string | undefined, out: string | undefined): Promise<number> {
  const target = findTarget(given)
  const args = ['types', target, '--watch', ...(out === undefined ? [] : [`--out=${out}`])]
  for (let first = true; ; first = false) {
    const watcher = await watching(configurationOf(target))
    const changed = once(watcher, 'all').then(() => new Promise((resolve) => setTimeout(resolve, SETTLE_MS, 'changed')))
    const env = { ...process.env, [WORKER]: String(process.pid) }
    const worker = fork(process.argv[1] as string, args, { env })
    const ended = once(worker, 'exit').then(([code]) => code)
    const outcome = await Promise.race([changed, ended])
    if (outcome !== 'changed' && ((first && outcome === MISUSE) || disk.kindOf(target) === 'directory'))
      return outcome ?? 1
    await changed
    worker.kill('SIGKILL')
    await Promise.all([ended, watcher.close()])
  }
}

function configurationOf(target: string): string[] {
  forgetDisk()
  const isModule = disk.kindOf(target) !== 'directory'
  const inside = isModule ? target : join(target, 'index.ts')
  const modules = isModule ? importedFrom([target]) : []
  const packageFile = join(homeOf(target) ?? dirname(inside), 'package.json')
  try {
    return [...modules, packageFile, ...(tsconfigOf(inside)?.sources.keys() ?? [])]
  } catch {
    return [...modules, packageFile, join(dirname(packageFile), 'tsconfig.json')]
  }
}

/** In the worker: calls `update` now and after each change in the roots, until the supervisor is gone. */
export async function watchRoots({ cores }: Target, update: () => void): Promise<number> {
  const roots = cores.flatMap(({ tree }) => tree.rootEntries().map(({ path }) => path))
  const watcher = await watching(roots)
  const attempt = () => {
    forgetDisk()
    try {
      update()
    } catch (error) {
      note(`typewerk: ${describe(error)}`)
    }
  }
  const timer = setTimeout(attempt, SETTLE_MS)
  watcher.on('all', () => timer.refresh())
  if (process.connected) await once(process, 'disconnect')
  return 0
}

async function watching(paths: readonly string[]): Promise<FSWatcher> {
  const wanted = new Set(paths)
  const watcher = onDemand('chokidar').watch([...wanted], {
    ignoreInitial: true,
    ignored: (path) => !wanted.has(path) && /^(?:\..|node_modules$)|\.gen\.[cm]?[jt]s$/.test(basename(path)),
  })
  watcher.on('error', (error) => note(`typewerk: can't watch: ${describe(error)}`))
  await new Promise<void>((resolve) => watcher.once('ready', resolve))
  return watcher
}
