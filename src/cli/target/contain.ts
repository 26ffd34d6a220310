import { Server } from 'node:net'
import { codeOf, TypewerkError } from '../../base/errors.js'

/**
 * Keeps the application from taking a port or ending the command, until the returned function is called. `onStray`
 * gets what it throws asynchronously.
 */
export function containApplication(onStray: (error: unknown) => void): () => void {
  const { listen } = Server.prototype
  const { exit } = process
  // The development server may be running, on the very port.
  Server.prototype.listen = function (this: Server, ...args: unknown[]) {
    const callback = args.at(-1)
    if (typeof callback === 'function') this.once('listening', callback as () => void)
    this.address = () => ({ address: '127.0.0.1', family: 'IPv4', port: 0 })
    process.nextTick(() => this.emit('listening'))
    return this
  }
  process.exit = (code) => {
    throw new TypewerkError('TYPEWERK_EXIT', `process.exit(${code ?? ''}) was called`)
  }
  process.on('uncaughtException', onStray)

  // The commands turn reloading on for their own ends, and `check` lists these imports itself.
  const { emitWarning } = process
  process.emitWarning = (...args: unknown[]) => {
    if (codeOf(args[1]) !== 'TYPEWERK_STALE_IMPORT') Reflect.apply(emitWarning, process, args)
  }
  return () => {
    Server.prototype.listen = listen
    process.exit = exit
  }
}

/**
 * Whether the work ends within `seconds`, and before the process has nothing left to wait for. Only the seconds
 * in which `isTimed` holds count.
 */
export async function endsInTime(work: Promise<unknown>, seconds: number, isTimed = () => true): Promise<boolean> {
  let stop = () => {}
  const stopped = new Promise<boolean>((resolve) => {
    stop = () => resolve(false)
  })
  let waited = 0
  const timer = setInterval(() => isTimed() && ++waited >= seconds && stop(), 1000).unref()
  process.once('beforeExit', stop)
  try {
    return await Promise.race([work.then(() => true), stopped])
  } finally {
    clearInterval(timer)
    process.off('beforeExit', stop)
  }
}
