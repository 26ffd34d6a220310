// Node's IPC channel is the only way to pass a socket to another process. But a program that finds `process.send` takes
// it that a parent wants its messages, so `typewerk dev` hides the channel. test/dev/node-facts.test.js pins the facts.
import type { ChildProcess, SendHandle } from 'node:child_process'
import type { Handle } from './sockets.js'

/** What Node puts on `process` when there is a channel. */
const PROPERTIES = ['send', '_send', 'disconnect', '_disconnect', 'connected', 'channel', '_channel']
/** By name, the listeners with which Node keeps a process alive while it listens for messages. */
const NODES_LISTENERS = ['', 'onNewListener', 'onRemoveListener']

const emitter: NodeJS.EventEmitter = process

function pipeOfChannel(): Handle | undefined {
  const key = Object.getOwnPropertySymbols(process).find(({ description }) => description === 'kChannelHandle')
  return key && Reflect.get(process, key)
}

/** Names what this Node lacks for a `HiddenChannel`, or for a `Handle`, whose methods the channel's pipe shares. */
export function missingChannelInternal(): string | undefined {
  const pipe = pipeOfChannel()
  if (!pipe) return 'process[kChannelHandle]'
  if (typeof Reflect.get(process, '_send') !== 'function') return 'process._send'
  const method = (['readStart', 'readStop', 'hasRef', 'close'] as const).find((name) => !pipe[name])
  return method && `handle.${method}`
}

/** The parent's side of `HiddenChannel.receive`. A last message without a handle marks the end. */
export function sendHandles(child: ChildProcess, handles: readonly Handle[]): void {
  for (const handle of [...handles, undefined]) child.send({}, handle as unknown as SendHandle, () => {})
}

/** The channel of this process to its parent. From the moment that this is made, the program can't see it. */
export class HiddenChannel {
  readonly #descriptors = PROPERTIES.map((key) => [key, Object.getOwnPropertyDescriptor(process, key)] as const)
  readonly #send = Reflect.get(process, '_send')
  readonly #pipe = pipeOfChannel() as Handle

  constructor() {
    for (const event of ['newListener', 'removeListener'])
      for (const listener of emitter.listeners(event) as Array<() => void>)
        if (NODES_LISTENERS.includes(listener.name)) emitter.off(event, listener)
    this.#hide()
  }

  /** Gives the handles that the parent has sent. Node needs its properties back meanwhile, so no program may run yet. */
  receive(): Promise<Handle[]> {
    for (const [key, descriptor] of this.#descriptors) if (descriptor) Object.defineProperty(process, key, descriptor)
    process.channel?.ref()
    this.#pipe.readStart()
    const handles: Handle[] = []
    return new Promise((resolve) => {
      const onMessage = (_: unknown, handle: unknown) => {
        if (handle) return handles.push(handle as Handle)
        process.off('message', onMessage)
        emitter.removeAllListeners('internalMessage')
        this.#hide()
        return resolve(handles)
      }
      process.on('message', onMessage)
    })
  }

  /** The parent gets a copy of the handle with its `message` event, even if this process blocks right afterwards. */
  send(handle: Handle): void {
    // Node sends no second handle until the first is acknowledged, which a hidden channel never hears. It keeps that
    // state on `this`, so each call gets a new one.
    this.#send.call({ connected: true }, {}, handle, { swallowErrors: true }, () => {})
  }

  #hide(): void {
    process.channel?.unref()
    this.#pipe.readStop()
    for (const key of PROPERTIES) Reflect.deleteProperty(process, key)
  }
}

/** Node gives a message whose `cmd` begins with `NODE_` to no listener of the program's. */
const INTERNAL_COMMAND = 'NODE_TYPEWERK'

/** Messages between a parent and a child on the program's own channel, which the program doesn't see. */
export class InternalMessages<Sent, Heard> {
  readonly #other: ChildProcess | NodeJS.Process

  constructor(other: ChildProcess | NodeJS.Process, onMessage: (message: Heard, handle: Handle | undefined) => void) {
    this.#other = other
    ;(other as NodeJS.EventEmitter).on('internalMessage', ({ cmd, message }, handle) => {
      if (cmd === INTERNAL_COMMAND) onMessage(message, handle)
    })
  }

  /** Does nothing once the channel is closed. */
  send(message: Sent, handle?: Handle): void {
    const other = this.#other as ChildProcess
    if (other.connected) other.send({ cmd: INTERNAL_COMMAND, message }, handle as unknown as SendHandle, () => {})
  }
}
