import type { Server } from 'node:net'
import { codeOf, TypewerkError } from '../../base/errors.js'
import { patch } from '../../node/patches.js'

/** A command turns reloading on, adds a hook, and may be given compiled code. */
const CAUSED_BY_THE_COMMAND = new Set<unknown>([
  'TYPEWERK_STALE_IMPORT',
  'TYPEWERK_HOOKS_SKIPPED',
  'TYPEWERK_BUILD_OUTPUT',
])

/**
 * Keeps the application from taking a port or ending the command, until the returned function is called. `onStray`
 * gets what it throws asynchronously.
 */
export function containApplication(onStray: (error: unknown) => void): () => void {
  const allowListening = patch('commandListens', (_, args, server: Server) => {
    const callback = args.at(-1)
    if (typeof callback === 'function') server.once('listening', callback)
    server.address = () => ({ address: '127.0.0.1', family: 'IPv4', port: 0 })
    process.nextTick(() => server.emit('listening'))
    return server
  })
  const allowExit = patch('commandExits', (_, [code]) => {
    throw new TypewerkError('TYPEWERK_EXIT', `process.exit(${code ?? ''}) was called`)
  })
  process.on('uncaughtException', onStray)
  patch('commandWarnings', (proceed, [, options]) => CAUSED_BY_THE_COMMAND.has(codeOf(options)) || proceed())
  return () => {
    allowListening()
    allowExit()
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
