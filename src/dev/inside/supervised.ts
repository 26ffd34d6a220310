// The start of a process under `typewerk dev`. The first one and each spare take the same way, so they are alike.

import { forgetDisk } from '../../base/disk/until-reload.js'
import { patch, redefine } from '../../node/patches.js'
import { reloaderOpened } from '../../reload/engine.js'
import { register } from '../../run/program/register.js'
import { crashing } from '../../run/program/uncaught.js'
import { type Order, SUPERVISED_VARIABLE } from '../protocol.js'
import { Spare } from '../spare/spare.js'
import { note, openJournal } from './activity-log.js'
import { Leaving } from './change-check.js'
import { hear, tell } from './channel.js'
import { serveCrashPage } from './crash-page.js'
import { wrapFileCalls } from './file-calls.js'
import { Parcels } from './ipc-channel.js'
import { Listening } from './listening.js'
import { reportFiles, wrapForReports } from './report-files.js'

export function start(): void {
  const isSupervised = process.env[SUPERVISED_VARIABLE] !== undefined
  delete process.env[SUPERVISED_VARIABLE]
  const hasJournal = openJournal()
  if (hasJournal) {
    wrapFileCalls('fileCalls')
    wrapForReports()
  }
  register()
  if (isSupervised) supervise()
  // A thread or a child process of the program.
  else if (hasJournal) reportFiles()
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
  reportFiles()
  spare.begin()
  reloaderOpened.add(() => note(['reloader']))
  leaving.answerBell()

  const last = order
  const startAsUsual = patch('delayedMain', (runMain) => {
    startAsUsual()
    const run = () => (last.type === 'show' ? serveCrashPage(listening, last.explanation) : runMain())
    // Not in a promise's callback, where the program's own ticks and promises would run in another order.
    void parcels.receive((parcel, handle) => listening.take(parcel, handle)).then(() => setImmediate(run))
  })
}

function reportDeeds(): void {
  crashing.add((explanation) => note(['crashed', explanation]))
  onReadingStdin(() => note(['stdin']))
  patch('spawning', (proceed) => {
    note(['spawned'])
    return proceed()
  })
  // Node would wait for a debugger to let go, and the next process needs the port.
  const inspector = process.features.inspector ? process.getBuiltinModule('node:inspector') : undefined
  if (inspector?.url()) process.on('exit', () => inspector.close())
}

/** To get the stream is not yet to read it: `import process from 'node:process'` does that. */
function onReadingStdin(callback: () => void): void {
  let stdin: NodeJS.ReadStream | undefined
  const open = (get: () => NodeJS.ReadStream) => {
    const stream = get.call(process)
    stream._read = (size) => {
      Reflect.deleteProperty(stream, '_read')
      callback()
      stream._read(size)
    }
    return stream
  }
  redefine('stdin', (before) => ({ ...before, get: () => (stdin ??= open(before?.get as () => NodeJS.ReadStream)) }))
}
