import { dirname } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { ownFile } from '../../base/own-file.js'
import type { Supervisor } from '../../dev/supervisor/supervisor.js'
import { packageOf } from '../../node/package-json.js'
import { type ProgramCommand, UsageError } from '../command.js'
import { entryOf, envFilesOf, prepareEnvironment, tsxFlags } from './command-line.js'
import { run } from './run.js'
import { endAs } from './run-in-child.js'

/** These run code, or open a port, as soon as Node starts. A spare would do that while the old process still runs. */
const STARTUP_FLAGS = /^(?:--inspect|--(?:experimental-)?loader|--(?:cpu|heap)-prof|--prof|--trace-event)/
const PRELOADS = /^(?:-r|--require|--import)(?:=|$)/
/** A second Ctrl-C kills the program. One that comes this soon is only the first again, passed on by npm. */
const ECHO_MS = 500

export const dev: ProgramCommand = {
  summary: 'Run a program, and restart or reload it after each change',
  options: {
    include: { value: 'GLOB', help: 'Restart for these files too' },
    exclude: { value: 'GLOB', help: 'Never restart for these files' },
    ignore: { value: 'GLOB', help: 'The same as --exclude' },
    ...run.options,
    polling: { help: 'Poll, for volumes that give no events' },
    'no-spare': { help: 'Start each process afresh, with nothing loaded ahead' },
    'clear-screen': { help: 'Clear the terminal at each restart' },
  },

  async start(line) {
    const { options, nodeFlags, rest } = line
    const entry = entryOf('dev', line)
    const watchFlag = nodeFlags.find((flag) => flag.startsWith('--watch'))
    if (watchFlag)
      throw new UsageError(`dev watches by itself\n  Leave out ${watchFlag}. To watch more files, use --include`)
    prepareEnvironment(line)
    const isOn = (flag: string) => options.has(flag) && options.get(flag)?.at(-1) !== 'false'
    const inherited = (process.env.NODE_OPTIONS ?? '').split(/\s+/)
    // A spare waits in our preload, and Node runs those of NODE_OPTIONS before that.
    const startsEarly =
      [...nodeFlags, ...inherited].some((flag) => STARTUP_FLAGS.test(flag)) ||
      inherited.some((flag) => PRELOADS.test(flag))
    const { Supervisor } = await import('../../dev/supervisor/supervisor.js')
    const supervisor = new Supervisor({
      entry: disk.realPath(entry),
      projectDirs: [...new Set([process.cwd(), packageDirOf(entry)].map(disk.realPath))],
      envFiles: envFilesOf(nodeFlags),
      include: options.get('include') ?? [],
      exclude: [...(options.get('exclude') ?? []), ...(options.get('ignore') ?? [])],
      polling: isOn('polling'),
      preload: ownFile('cjs/supervised.js'),
      sparePreload: isOn('no-spare') || startsEarly ? undefined : ownFile('cjs/spare.js'),
      tsxFlags: tsxFlags(),
      command: [...nodeFlags, '--', entry, ...rest.slice(1)],
      clearsScreen: isOn('clear-screen'),
    })
    passSignalsTo(supervisor)
  },
}

function packageDirOf(entry: string): string {
  try {
    return packageOf(dirname(entry))?.directory ?? dirname(entry)
  } catch {
    // A broken package.json is the program's to report, and the next save's to mend.
    return dirname(entry)
  }
}

/** The program is in a session of its own, so the terminal signals only us. */
function passSignalsTo(supervisor: Supervisor): void {
  let endingSince: number | undefined
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const) {
    process.on(signal, () => {
      if (endingSince === undefined) void supervisor.end(signal).then(() => endAs(signal))
      endingSince ??= performance.now()
      if (performance.now() - endingSince > ECHO_MS) supervisor.forward('SIGKILL', 'group')
    })
  }
  // The terminal or the pipe may go before we do.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {})
  if (process.platform === 'win32') return
  for (const signal of ['SIGUSR1', 'SIGUSR2'] as const) process.on(signal, () => supervisor.forward(signal, 'process'))
  for (const signal of ['SIGWINCH', 'SIGCONT'] as const) process.on(signal, () => supervisor.forward(signal, 'group'))
  process.on('SIGTSTP', () => {
    supervisor.forward('SIGSTOP', 'group')
    process.kill(process.pid, 'SIGSTOP')
  })
}
