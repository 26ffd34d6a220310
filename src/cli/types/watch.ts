import { fork } from 'node:child_process'
import { EventEmitter, once } from 'node:events'
import { dirname, join } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { forgetDisk } from '../../base/disk/until-reload.js'
import { tsconfigOf } from '../../compile/project/tsconfig.js'
import { plainFiles } from '../../watch/file-list.js'
import { Snapshot } from '../../watch/snapshot.js'
import { Watcher } from '../../watch/watcher.js'
import { FINDINGS, FINE, MISUSE } from '../command.js'
import { importedFrom, packageDirOf } from '../project/files.js'
import { findTarget } from '../target/find-target.js'
import type { Target } from '../target/target.js'
import { describe, note } from '../terminal.js'

// A process can run a target only once. So a worker watches the roots, and is replaced when the configuration changes.

const WORKER = 'TYPEWERK_WATCH_WORKER'
/** A save may come as several events, so the disk is looked at once they have stopped for this long. */
const SETTLE_MS = 30

export function isWatchWorker(): boolean {
  return process.env[WORKER] === String(process.ppid)
}

/** Runs the command in a worker. It ends only on misuse, since any other failure may be mended by an edit. */
export async function superviseWatch(given: string | undefined, out: string | undefined): Promise<number> {
  const target = findTarget(given)
  const args = ['types', target, '--watch', ...(out === undefined ? [] : [`--out=${out}`])]
  for (let first = true; ; first = false) {
    const events = new EventEmitter()
    const changed = once(events, 'change').then(() => 'changed')
    const watcher = watch(configurationOf(target), () => events.emit('change'))
    const env = { ...process.env, [WORKER]: String(process.pid) }
    const worker = fork(process.argv[1] as string, args, { env })
    const ended = once(worker, 'exit').then(([code]) => code)
    const outcome = await Promise.race([changed, ended])
    if (outcome !== 'changed' && ((first && outcome === MISUSE) || disk.kindOf(target) === 'directory'))
      return outcome ?? FINDINGS
    await changed
    worker.kill('SIGKILL')
    await Promise.all([ended, watcher.close()])
  }
}

/** The files that may change what the target sets up: it and its imports, package.json, and the tsconfig files. */
function configurationOf(target: string): string[] {
  forgetDisk()
  const isModule = disk.kindOf(target) !== 'directory'
  const inside = isModule ? target : join(target, 'index.ts')
  const modules = isModule ? importedFrom([target]) : []
  const packageFile = join(packageDirOf(target) ?? dirname(inside), 'package.json')
  try {
    return [...modules, packageFile, ...(tsconfigOf(inside)?.sources.keys() ?? [])]
  } catch {
    return [...modules, packageFile, join(dirname(packageFile), 'tsconfig.json')]
  }
}

/** In the worker: calls `update` now and after each change in the roots, until the supervisor is gone. */
export async function watchRoots({ cores }: Target, update: () => void): Promise<number> {
  const roots = cores.flatMap(({ tree }) => tree.rootEntries().map(({ path }) => path))
  const attempt = () => {
    forgetDisk()
    try {
      update()
    } catch (error) {
      note(`typewerk: ${describe(error)}`)
    }
  }
  watch(roots, attempt)
  attempt()
  if (process.connected) await once(process, 'disconnect')
  return FINE
}

function watch(paths: readonly string[], onChange: () => void): Watcher {
  let hasChanged = false
  const snapshot = new Snapshot(() => {
    hasChanged = true
  })
  for (const path of paths)
    snapshot.track(path, (found, kind) => plainFiles(found, kind) && !/\.gen\.[cm]?[jt]s$/.test(found))
  const timer = setTimeout(() => {
    hasChanged = false
    watcher.check()
    if (hasChanged) onChange()
  }, SETTLE_MS)
  const onError = (error: unknown) => note(`typewerk: can't watch: ${describe(error)}`)
  const watcher = new Watcher(snapshot, { polling: false, onHint: () => timer.refresh(), onError })
  return watcher
}
