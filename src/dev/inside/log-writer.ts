import { fs } from '../../base/builtins.js'
import { codeOf } from '../../base/errors.js'
import { type Activity, LOG_VARIABLE } from '../protocol.js'
import { ask, tell } from './channel.js'

export type LogWriter = (activity: Activity) => void

// Taken before they are wrapped.
const { openSync, writeSync } = fs
/** Taken before the program can change its environment. */
const logPath = process.env[LOG_VARIABLE] ?? ''

/** For a thread or a child process. There is none outside `typewerk dev`, or once the run that started it is over. */
export function sharedLogWriter(): LogWriter | undefined {
  let append: LogWriter
  try {
    append = openLog()
  } catch {
    return undefined
  }
  return (activity) => {
    try {
      append(activity)
    } catch {
      // A full disk is no reason to stop the program. The main thread will meet it too, and tell the supervisor.
    }
  }
}

/** For the supervised process. If the disk is full or `--permission` forbids the log, it uses its channel instead. */
export function supervisedLogWriter(): LogWriter {
  let append: LogWriter | undefined
  let failure: string | undefined
  return (activity) => {
    try {
      if (failure === undefined) {
        append ??= openLog()
        return append(activity)
      }
    } catch (error) {
      failure = String(codeOf(error))
    }
    // The supervisor must know of a write before it sees the file change.
    if (activity[0] === 'writing') ask({ type: 'activity', activity, failure, needsAnswer: true })
    else tell({ type: 'activity', activity, failure, needsAnswer: false })
  }
}

function openLog(): LogWriter {
  const descriptor = openSync(logPath, fs.constants.O_WRONLY | fs.constants.O_APPEND)
  return (activity) => {
    const line = Buffer.from(`${JSON.stringify(activity)}\n`)
    if (writeSync(descriptor, line) < line.length)
      throw Object.assign(new Error('the disk is full'), { code: 'ENOSPC' })
  }
}
