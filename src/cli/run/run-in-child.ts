import type { ChildProcess } from 'node:child_process'

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR2'] as const

/** Runs Node with flags that only a new process can take, and ends as that ends. */
export function runInChild(args: readonly string[]): void {
  const { spawn } = process.getBuiltinModule('node:child_process')
  const child = spawn(process.execPath, args, {
    stdio: ['inherit', 'inherit', 'inherit', ...(process.send ? ['ipc' as const] : [])],
  })
  if (process.send) relayMessages(child)
  let isOnlyForUs = startSignalProbe()
  // One at a time, so that a probe which one signal has ended is not asked about the next.
  let passing = Promise.resolve()
  const pass = async (signal: NodeJS.Signals) => {
    if (await isOnlyForUs()) child.kill(signal)
    else isOnlyForUs = startSignalProbe()
  }
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      // On Windows a signal can only have come from the console, which has told the child too.
      if (process.platform !== 'win32') passing = passing.then(() => pass(signal))
    })
  }
  child.on('exit', (code, signal) => endAs(signal ?? code ?? 1))
}

/** Ends this process by the signal or with the exit code that the program has ended with. */
export function endAs(ending: NodeJS.Signals | number): never {
  if (typeof ending === 'number') return process.exit(ending)
  process.removeAllListeners(ending)
  if (process.platform !== 'win32') process.kill(process.pid, ending)
  return process.exit(128 + process.getBuiltinModule('node:os').constants.signals[ending])
}

function relayMessages(child: ChildProcess): void {
  child.on('message', (message, handle) => process.send?.(message, handle))
  process.on('message', (message, handle) => child.connected && child.send(message as object, handle as undefined))
  process.on('disconnect', () => child.connected && child.disconnect())
}

/**
 * Ctrl-C signals the whole process group, the child included, and must not be passed on. `kill PID` signals only us, and
 * must be. A handler can't tell which it was, so this starts a `cat` in the group, which only the first kind would end.
 * The result tells whether that is still alive.
 */
function startSignalProbe(): () => Promise<boolean> {
  if (process.platform === 'win32') return async () => false
  const cat = process
    .getBuiltinModule('node:child_process')
    .spawn('cat', { cwd: '/', stdio: ['pipe', 'pipe', 'ignore'] })
  const ended = new Promise<boolean>((resolve) => cat.on('error', () => resolve(true)).on('exit', () => resolve(false)))
  cat.stdin.on('error', () => {})
  return () => {
    cat.stdin.write('?')
    return Promise.race([ended, new Promise<boolean>((resolve) => cat.stdout.once('data', () => resolve(true)))])
  }
}
