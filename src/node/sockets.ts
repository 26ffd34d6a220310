// The undocumented parts of servers and sockets that let `typewerk dev` move a port or a connection to another process.
// test/dev/node-facts.test.js pins each of them.
import type { ServerResponse } from 'node:http'
import type { Server, Socket } from 'node:net'
import { patch } from './patches.js'

/** A listening socket or a connection as libuv has it. Node keeps it in `_handle` of a server or a socket. */
export interface Handle {
  close(callback?: () => void): void
  hasRef(): boolean
  getsockname(into: object): number
  readStart(): number
  readStop(): number
  onconnection(error: number, client: Handle): void
}

const LONGEST_TIMER_MS = 2 ** 31 - 1

/** Names what this Node lacks for the functions of this file. */
export function missingSocketInternal(): string | undefined {
  const server = process.getBuiltinModule('node:net').createServer()
  const name = ['_listen2', '_handle'].find((key) => !(key in server))
  return name && `server.${name}`
}

export function handleOf(owner: Server | Socket): Handle | undefined {
  return Reflect.get(owner, '_handle') ?? undefined
}

/**
 * Calls `intercept` in place of each listen on a TCP port. `address` stands for the host, the port and the options.
 * `listen` goes on with the given socket, or opens a new one.
 */
export function interceptListen(
  intercept: (server: Server, address: string, port: number, listen: (handle?: Handle) => void) => void,
): void {
  patch('listening', (proceed, [host, port, addressType, , descriptor, flags], server) => {
    const isUnixSocket = addressType === -1
    if (handleOf(server) || isUnixSocket || typeof descriptor === 'number') return proceed()
    intercept(server, JSON.stringify([host, port, addressType, flags]), port, (handle) => {
      server._handle = handle ?? null
      proceed()
    })
  })
}

/** Calls `intercept` in place of the server for each new connection. The result hands a connection to the server. */
export function interceptConnections(handle: Handle, intercept: (client: Handle) => void): (client: Handle) => void {
  const accept = handle.onconnection.bind(handle)
  handle.onconnection = (error, client) => (error ? accept(error, client) : intercept(client))
  return (client) => accept(0, client)
}

/** Calls `listener` from within `server.close()`, as soon as the socket is closed. */
export function onClose(handle: Handle, listener: () => void): void {
  const close = handle.close.bind(handle)
  handle.close = (callback) => {
    close(callback)
    listener()
  }
}

/** Closes a server's socket behind its back. It still has its address, and keeps the process alive until it is closed. */
export function stopAccepting(server: Server): void {
  const [handle, address] = [handleOf(server), server.address()]
  if (!handle) return
  const keepAlive = handle.hasRef() ? setInterval(() => {}, LONGEST_TIMER_MS) : undefined
  Object.getPrototypeOf(handle).close.call(handle)
  handle.getsockname = (into) => Object.assign(into, address) && 0
  handle.close = (callback) => {
    clearInterval(keepAlive)
    if (callback) setImmediate(callback)
  }
}

/** Whether Node reads HTTP/1 from this very socket. It doesn't under TLS, or after an upgrade. */
export function speaksHttp1(socket: Socket): boolean {
  return Boolean(Reflect.get(socket, 'parser'))
}

/** Shows `isTaken` each chunk that arrives on an HTTP socket. The server gets only those for which it gives false. */
export function interceptInput(socket: Socket, isTaken: (chunk: Buffer | null) => boolean): void {
  // Node's parser reads straight from the handle, and not through `push`, until the socket has had a listener for data.
  const listener = () => {}
  socket.on('data', listener).off('data', listener)
  const { push } = socket
  socket.push = (chunk, encoding) => !isTaken(chunk) && push.call(socket, chunk, encoding)
}

/** Leaves all further input in the kernel, even if the socket is resumed. */
export function stopReading(handle: Handle): void {
  handle.readStop()
  handle.readStart = () => 0
}

/** `getHeader` doesn't know the headers that were passed to `writeHead`, so this looks at the text that was sent. */
export function isEventStream(response: ServerResponse): boolean {
  return String(Reflect.get(response, '_header')).includes('text/event-stream')
}

/** The key and the certificate of a TLS server, if it has one of each. */
export function tlsOptionsOf(server: Server): { key: string; cert: string } | undefined {
  const [key, cert] = [Reflect.get(server, 'key'), Reflect.get(server, 'cert')]
  const isPem = (value: unknown) => typeof value === 'string' || Buffer.isBuffer(value)
  return isPem(key) && isPem(cert) ? { key: String(key), cert: String(cert) } : undefined
}
