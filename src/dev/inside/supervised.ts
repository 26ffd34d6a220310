// The start of a process under `typewerk dev`. The first one and each spare take the same way, so they are alike.
import Module from 'node:module'
import { forgetDisk } from '../../base/disk/until-reload.js'
import { commonJsLoader } from '../../node/common-js-loader.js'
import { wrapMethod } from '../../node/wrap.js'
import { register } from '../../run/program/register.js'
import { crashListeners } from '../../run/program/uncaught.js'
import { type Order, SUPERVISED_VARIABLE } from '../protocol.js'
import { Spare } from '../spare/spare.js'
import { serveCrashPage } from './crash-page.js'
import { wrapFileCalls } from './file-calls.js'
import { note, openJournal } from './journal.js'
import { Leaving } from './leaving.js'
import { hear, tell } from './line.js'
import { Listening } from './listening.js'
import { Parcels } from './parcels.js'
import { fileReporter, reportFiles, wrapForReports } from './report-files.js'

export function start(): void {
  const isSupervised = process.env[SUPERVISED_VARIABLE] !== undefined
  delete process.env[SUPERVISED_VARIABLE]
  const hasJournal = openJournal()
  if (hasJournal) {
    wrapFileCalls()
    wrapForReports()
  }
  register()
  if (isSupervised) supervise()
  // A thread or a child process of the program.
  else if (hasJournal) reportFiles(fileReporter)
  Module.syncBuiltinESMExports()
}

function supervise(): void {
  const parcels = new Parcels()
  const leaving: Leaving = new Leaving(
    (done) => listening.drain(done),
    () => listening.hasListened,
  )
  const listening = new Listening(parcels, () => leaving.isDue())
  reportDeeds()
  const spare = new Spare((events) => parcels.send({ type: 'trace', events }))

  let order = hear<Order>()
  for (; order.type === 'warm' || order.type === 'prepare'; order = hear()) {
    if (order.type === 'warm') spare.warm(order.lessons)
    else {
      spare.prepare(order.changed)
      tell({ type: 'prepared' })
    }
  }
  forgetDisk()
  reportFiles(spare.begin({ ...fileReporter, hasReloader: () => note(['reloader']) }))
  leaving.answerBell()

  const last = order
  const { runMain } = commonJsLoader
  commonJsLoader.runMain = (main) => {
    commonJsLoader.runMain = runMain
    const run = () => (last.type === 'show' ? serveCrashPage(listening, last.explanation) : runMain(main))
    // Not in a promise's callback, where the program's own ticks and promises would run in another order.
    void parcels.receive((parcel, handle) => listening.take(parcel, handle)).then(() => setImmediate(run))
  }
}

function reportDeeds(): void {
  crashListeners.push((explanation) => note(['crashed', explanation]))
  onReadingStdin(() => note(['stdin']))
  const childProcess = process.getBuiltinModule('node:child_process')
  const spawning = (proceed: () => unknown) => {
    note(['spawned'])
    return proceed()
  }
  wrapMethod(childProcess.ChildProcess.prototype, 'spawn', spawning)
  for (const name of ['spawnSync', 'execSync', 'execFileSync']) wrapMethod(childProcess, name, spawning)
  // Node would wait for a debugger to let go, and the next process needs the port.
  const inspector = process.features.inspector ? process.getBuiltinModule('node:inspector') : undefined
  if (inspector?.url()) process.on('exit', () => inspector.close())
}

/** To get the stream is not yet to read it: `import process from 'node:process'` does that. */
function onReadingStdin(callback: () => void): void {
  const descriptor = Object.getOwnPropertyDescriptor(process, 'stdin') as { get(): NodeJS.ReadStream }
  let stdin: NodeJS.ReadStream | undefined
  const get = () => {
    if (stdin) return stdin
    stdin = descriptor.get.call(process)
    wrapMethod(stdin, '_read', (proceed, _, stream) => {
      delete stream._read
      callback()
      return proceed()
    })
    return stdin
  }
  Object.defineProperty(process, 'stdin', { ...descriptor, get })
}
