import type { AddressInfo, Server, Socket } from 'node:net'
import { util } from '../base/builtins.js'
import { patch } from './patches.js'

/** A listening socket or a connection as libuv has it. Node keeps it in `_handle` of a server or a socket. */
export interface Handle {
  close(callback?: () => void): void
  hasRef(): boolean
  ref(): void
  unref(): void
  /** Begins to accept connections. */
  listen(backlog: number): number
  getsockname?(into: object): number
  getpeername?(into: object): number
  readStart(): number
  readStop(): number
  onconnection(error: number, client: Handle): void
}

/** One call of `listen`. Each of its functions gives the socket, or else has the server emit an error. */
export interface ListenCall {
  readonly server: Server
  /** Stands for the host, the port and the options. */
  readonly key: string
  /** The port, or the path of a Unix socket. */
  readonly address: number | string
  /** Goes on with the given socket, or opens a new one. */
  listen(handle?: Handle): Handle | undefined
  /** Goes on with any free port of the same host, though the server seems to have the one that it asked for. */
  listenElsewhere(): Handle | undefined
  /** After `listenElsewhere`, opens the port that it asked for, and leads its connections to the server. */
  openAfterAll(standIn: Handle): Handle | undefined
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

/** It is empty for a Unix socket. */
export function addressOf(handle: Handle, end: 'getsockname' | 'getpeername' = 'getsockname'): Partial<AddressInfo> {
  const address = {}
  handle[end]?.(address)
  return address
}

/** Calls `intercept` in place of each listen on a TCP port or a Unix socket. */
export function interceptListen(intercept: (call: ListenCall) => void): void {
  const ours = new WeakSet<Server>()
  patch('listening', (proceed, args, server) => {
    const asked = [...args]
    const [host, port, addressType, , descriptor, flags] = asked
    const isPipe = addressType === -1
    // Windows can't pass a named pipe to another process, and leaves no file behind.
    const isNamedPipe = isPipe && process.platform === 'win32'
    if (handleOf(server) || ours.has(server) || isNamedPipe || typeof descriptor === 'number') return proceed()
    const listen = (handle?: Handle) => {
      server._handle = handle ?? null
      proceed()
      return handleOf(server)
    }
    intercept({
      server,
      key: JSON.stringify([host, port, addressType, flags]),
      address: isPipe ? host : port,
      listen,
      listenElsewhere() {
        args[1] = 0
        const standIn = listen()
        if (standIn) fixAddress(standIn, { ...addressOf(standIn), port })
        return standIn
      },
      openAfterAll(standIn) {
        const opener = process.getBuiltinModule('node:net').createServer().unref()
        ours.add(opener.on('error', (error) => server.close().emit('error', error)))
        Reflect.get(opener, '_listen2').apply(opener, asked)
        const handle = handleOf(opener)
        if (!handle) return undefined
        handle.onconnection = (error, client) => standIn.onconnection(error, client)
        onClose(standIn, () => handle.close())
        return handle
      },
    })
  })
}

/**
 * For a socket that listens already, and that a server is about to be given. The server accepts nothing on it until the
 * result is called. If the server closes before then, the socket stays open and `onClosed` is called.
 */
export function lend(handle: Handle, onClosed: () => void): () => void {
  let backlog = 0
  const restore = () => ['listen', 'close'].map((key) => Reflect.deleteProperty(handle, key))
  handle.listen = (asked) => {
    backlog = asked
    return 0
  }
  handle.close = (callback) => {
    restore()
    handle.ref()
    onClosed()
    if (callback) setImmediate(callback)
  }
  return () => {
    restore()
    handle.listen(backlog)
  }
}

/** Calls `intercept` in place of the server for each new connection. The result hands a connection to the server. */
export function interceptConnections(handle: Handle, intercept: (client: Handle) => void): (client: Handle) => void {
  let accept = handle.onconnection
  const ours: typeof accept = (error, client) => (error ? accept.call(handle, error, client) : intercept(client))
  // The primary of a cluster takes the socket from its server, and sets a function of its own.
  Object.defineProperty(handle, 'onconnection', { get: () => ours, set: (other) => (accept = other) })
  return (client) => accept.call(handle, 0, client)
}

/** Makes each attempt of this thread to connect fail as at a closed port, if `isHidden` says so. `tcp` is any socket. */
export function refuseConnections(tcp: Handle, isHidden: (host: string, port: number) => boolean): () => void {
  return patch(
    'connecting',
    (proceed, [request, host, port], handle) => {
      if (!isHidden(host, port)) return proceed()
      const [refused] = [...util.getSystemErrorMap()].find(([, [name]]) => name === 'ECONNREFUSED') ?? []
      setImmediate(() => request.oncomplete(refused, handle, request, false, false))
      return 0
    },
    tcp,
  )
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
export function stopAccepting(handle: Handle): void {
  const keepAlive = handle.hasRef() ? setInterval(() => {}, LONGEST_TIMER_MS) : undefined
  fixAddress(handle, addressOf(handle))
  Object.getPrototypeOf(handle).close.call(handle)
  handle.close = (callback) => {
    clearInterval(keepAlive)
    if (callback) setImmediate(callback)
  }
}

function fixAddress(handle: Handle, address: object): void {
  handle.getsockname = (into) => Object.assign(into, address) && 0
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

/** Calls `listener` when the parser of an HTTP socket meets the first byte of a request. Node's server doesn't use this. */
export function onRequestBegin(socket: Socket, listener: () => void): void {
  const parser = Reflect.get(socket, 'parser')
  parser[parser.constructor.kOnMessageBegin] = listener
}

/** Leaves all further input in the kernel, even if the socket is resumed. */
export function stopReading(handle: Handle): void {
  handle.readStop()
  handle.readStart = () => 0
}

/** The key and the certificate of a TLS server, if it has one of each. */
export function tlsOptionsOf(server: Server): { key: string; cert: string } | undefined {
  const [key, cert] = [Reflect.get(server, 'key'), Reflect.get(server, 'cert')]
  const isPem = (value: unknown) => typeof value === 'string' || Buffer.isBuffer(value)
  return isPem(key) && isPem(cert) ? { key: String(key), cert: String(cert) } : undefined
}
