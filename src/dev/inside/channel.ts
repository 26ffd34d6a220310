// This process's end of the channel to the supervisor. Every call blocks.
import { fs } from '../../base/builtins.js'
import { codeOf } from '../../base/errors.js'
import { CHANNEL_FD, type Message } from '../protocol.js'

// Taken before anything wraps them, so that these calls don't count as the program's.
const { readSync, writeSync } = fs
const buffer = Buffer.allocUnsafe(64 * 1024)
let unread = Buffer.alloc(0)

export function tell(message: Message): void {
  let bytes = Buffer.from(`${JSON.stringify(message)}\n`)
  while (bytes.length > 0) bytes = bytes.subarray(transfer(() => writeSync(CHANNEL_FD, bytes)))
}

/** Waits for the next order or answer. */
export function hear<T>(): T {
  const readSome = () =>
    buffer.subarray(
      0,
      transfer(() => readSync(CHANNEL_FD, buffer)),
    )
  while (!unread.includes('\n')) unread = Buffer.concat([unread, readSome()])
  const end = unread.indexOf('\n')
  const json = unread.toString('utf8', 0, end)
  unread = unread.subarray(end + 1)
  return JSON.parse(json)
}

export function ask<T>(message: Message): T {
  tell(message)
  return hear()
}

/** Gives the count of bytes. A closed channel means that the supervisor is gone, and then so must this process be. */
function transfer(call: () => number): number {
  try {
    return call() || killSelf()
  } catch (error) {
    return codeOf(error) === 'EINTR' ? 0 : killSelf()
  }
}

/** Unlike `process.exit`, this runs no listener of the program's or of a package's. */
export function killSelf(): never {
  process.kill(process.pid, 'SIGKILL')
  for (;;);
}
