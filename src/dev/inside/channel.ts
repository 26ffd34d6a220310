import { fs } from '../../base/builtins.js'
import { codeOf } from '../../base/errors.js'
import { LINE_FD, type Request } from '../protocol.js'

const { readSync, writeSync } = fs
const buffer = Buffer.allocUnsafe(64 * 1024)
let unread = Buffer.alloc(0)

export function tell(request: Request): void {
  try {
    writeSync(LINE_FD, `${JSON.stringify(request)}\n`)
  } catch {
    leave()
  }
}

/** Blocks until the supervisor has said something. */
export function hear<T>(): T {
  while (!unread.includes(0x0a)) unread = Buffer.concat([unread, buffer.subarray(0, readSome())])
  const end = unread.indexOf(0x0a)
  const line = unread.toString('utf8', 0, end)
  unread = unread.subarray(end + 1)
  return JSON.parse(line)
}

export function ask<T>(request: Request): T {
  tell(request)
  return hear()
}

function readSome(): number {
  for (;;) {
    try {
      return readSync(LINE_FD, buffer) || leave()
    } catch (error) {
      if (codeOf(error) !== 'EINTR') leave()
    }
  }
}

/** Ends the process with none of the program's listeners run: it has no supervisor, or must not go on. */
export function leave(): never {
  process.kill(process.pid, 'SIGKILL')
  for (;;);
}
