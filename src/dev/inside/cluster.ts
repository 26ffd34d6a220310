// Under `node:cluster` the primary has the port and the workers read the requests. A worker has no channel to the
// supervisor, so it asks the primary before each request, and passes its connections on through it.
import type { ChildProcess } from 'node:child_process'
import type { Server, Socket } from 'node:net'
import { InternalMessages } from '../../node/ipc-channel.js'
import { addressOf, type Handle, handleOf } from '../../node/sockets.js'
import { Connections } from './connections.js'

/** The primary answers each in turn. The handle goes with `connection`. Bytes are in base64. */
type FromWorker =
  | { readonly type: 'hello' | 'is outdated' | 'drained' }
  | { readonly type: 'earlier bytes'; readonly peer: string }
  | { readonly type: 'connection'; readonly bytes: string }

type FromPrimary = { readonly type: 'drain' } | { readonly type: 'answer'; readonly value: boolean | string }

/** The primary's side. */
export class Workers {
  /** Each worker, with what to call when it has answered its last request. */
  readonly #workers = new Map<InternalMessages<FromPrimary, FromWorker>, (() => void) | undefined>()
  /** By its peer, what the process before this one has read of a connection that is on its way to a worker. */
  readonly #earlier = new Map<string, string>()

  constructor(isOutdated: () => boolean, passOn: (client: Handle, bytes: Buffer) => void) {
    process.getBuiltinModule('node:diagnostics_channel').subscribe('child_process', (published) => {
      const child = (published as { process: ChildProcess }).process
      const onGone = () => {
        this.#workers.get(worker)?.()
        this.#workers.delete(worker)
      }
      const worker = new InternalMessages<FromPrimary, FromWorker>(child, (message, client) => {
        let value: boolean | string = true
        if (message.type === 'hello') {
          this.#workers.set(worker, undefined)
          child.once('exit', onGone)
        } else if (message.type === 'is outdated') value = isOutdated()
        else if (message.type === 'earlier bytes') value = this.#takeBytes(message.peer)
        else if (message.type !== 'connection') onGone()
        else if (client) {
          passOn(client, Buffer.from(message.bytes, 'base64'))
          client.close()
        }
        worker.send({ type: 'answer', value })
      })
    })
  }

  keepBytes(client: Handle, bytes: Buffer): void {
    this.#earlier.set(peerOf(client), bytes.toString('base64'))
  }

  async drain(): Promise<void> {
    const drain = (worker: InternalMessages<FromPrimary, FromWorker>) =>
      new Promise<void>((resolve) => {
        this.#workers.set(worker, resolve)
        worker.send({ type: 'drain' })
      })
    await Promise.all([...this.#workers.keys()].map(drain))
  }

  #takeBytes(peer: string): string {
    const bytes = this.#earlier.get(peer) ?? ''
    this.#earlier.delete(peer)
    return bytes
  }
}

/** The worker's side. If the primary is not the supervised process, it never answers, and the worker is left alone. */
export function attachIfWorker(): void {
  if (
    !process.send ||
    !process.connected ||
    !(process.getBuiltinModule('node:cluster') as { isWorker?: boolean }).isWorker
  )
    return
  const askers: Array<(value: boolean | string) => void> = []
  let connections: Connections | undefined
  const primary = new InternalMessages<FromWorker, FromPrimary>(process, (message) => {
    if (message.type === 'answer') askers.shift()?.(message.value)
    else void Promise.resolve(connections?.drain()).then(() => ask({ type: 'drained' }))
  })
  const ask = (message: FromWorker, handle?: Handle) =>
    new Promise<boolean | string>((resolve) => {
      askers.push(resolve)
      primary.send(message, handle)
    })
  const passOn = async (handle: Handle, bytes: Buffer) => {
    await ask({ type: 'connection', bytes: bytes.toString('base64') }, handle)
  }
  const onSocket = (published: unknown) => {
    const { socket } = published as { socket: Socket & { server: Server } }
    const handle = handleOf(socket)
    if (!handle) return
    const earlier = ask({ type: 'earlier bytes', peer: peerOf(handle) })
    connections?.addServer(socket.server)
    connections?.add(
      socket,
      passOn,
      earlier.then((bytes) => Buffer.from(String(bytes), 'base64')),
    )
  }
  void ask({ type: 'hello' }).then(() => {
    connections = new Connections(() => ask({ type: 'is outdated' }).then(Boolean))
    process.getBuiltinModule('node:diagnostics_channel').subscribe('net.server.socket', onSocket)
  })
}

function peerOf(client: Handle): string {
  return JSON.stringify([addressOf(client, 'getpeername'), addressOf(client).port])
}
