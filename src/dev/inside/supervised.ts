// The start of a process under `typewerk dev`. The first process and each later one take the same way, so they are alike.
import { forgetDisk } from '../../base/disk/until-reload.js'
import { HiddenChannel, missingChannelInternal } from '../../node/ipc-channel.js'
import { missingLoadInternal } from '../../node/module-loads.js'
import { patch } from '../../node/patches.js'
import { FALLBACK_VARIABLE } from '../../node/require.js'
import { missingSocketInternal } from '../../node/sockets.js'
import { reloaderOpened } from '../../reload/reloading-engine.js'
import { fallBack } from '../../run/program/fallback.js'
import { register } from '../../run/program/register.js'
import { crashing } from '../../run/program/uncaught.js'
import { type StartOrder, SUPERVISED_VARIABLE } from '../protocol.js'
import { checkForChanges } from './change-check.js'
import { hear, killSelf, tell } from './channel.js'
import { attachIfWorker } from './cluster.js'
import { serveCrashPage } from './crash-page.js'
import { FileLog } from './file-log.js'
import { Listening } from './listening.js'
import { type LogWriter, sharedLogWriter, supervisedLogWriter } from './log-writer.js'
import { logChildProcesses, logFirstInput, logOutput } from './process-log.js'
import { reportImportsUnderTsx } from './under-tsx.js'

/** Works ahead while the process waits to run the program. See ../spare/. */
export interface Standby {
  /** Obeys the supervisor's orders until it says to start. */
  waitForStart(): StartOrder
  onBooted(): void
}

export function start(makeStandby?: () => Standby): void {
  const isSupervised = process.env[SUPERVISED_VARIABLE] !== undefined
  delete process.env[SUPERVISED_VARIABLE]
  const log = isSupervised ? supervisedLogWriter() : sharedLogWriter()
  const files = log && new FileLog(log)
  if (log && isSupervised) {
    logChildProcesses(log)
    logFirstInput(log)
  }
  if (log && !process.env[FALLBACK_VARIABLE]) logOutput(log)
  if (log && files && isSupervised && !process.env[FALLBACK_VARIABLE]) {
    registerOrGiveUp()
    supervise(log, files, makeStandby)
    return
  }
  // A program under tsx only reports its files, and so does a thread or a child process of any program.
  register('runner')
  files?.follow()
  if (log && process.env[FALLBACK_VARIABLE]) reportImportsUnderTsx()
  else if (log) attachIfWorker()
}

/** The checks are made here and not in the supervisor, because only a process with an IPC channel can check that. */
function registerOrGiveUp(): void {
  const missing = missingChannelInternal() ?? missingSocketInternal() ?? missingLoadInternal()
  if (missing) fallBack(`Node ${process.version} has no ${missing}`, 'Upgrade Typewerk')
  else register('runner')
  if (!process.env[FALLBACK_VARIABLE]) return
  // If this process had ended when the supervisor writes its first order, the channel would break with our message unread.
  hear()
  tell({ type: 'fallback' })
  killSelf()
}

function supervise(log: LogWriter, files: FileLog, makeStandby: (() => Standby) | undefined): void {
  const listening: Listening = new Listening(new HiddenChannel(), log, () => isOutdated())
  crashing.add((explanation) => log(['crashed', explanation]))
  // Node would wait for a debugger to let go, and the next process needs the debugger's port.
  const inspector = process.features.inspector ? process.getBuiltinModule('node:inspector') : undefined
  if (inspector?.url()) process.on('exit', () => inspector.close())

  const standby = makeStandby?.()
  const { ports, crash, isPolling } = standby?.waitForStart() ?? hear<StartOrder>()
  forgetDisk()
  files.follow()
  reloaderOpened.add(({ detector }) => {
    log(['reloader'])
    // Without events, only a look at every file finds each save before the request that follows it.
    if (!isPolling) detector.watchIfLarge()
  })
  const isOutdated = checkForChanges(listening, () => standby?.onBooted())

  const unpatch = patch('delayedMain', (runMain) => {
    unpatch()
    const run = () => (crash ? serveCrashPage(listening, ports, crash) : runMain())
    // Not in a promise's callback, where the program's own ticks and promises would run in another order.
    void listening.inherit(ports).then(() => setImmediate(run))
  })
}
