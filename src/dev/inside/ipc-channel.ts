// Node's IPC channel, kept out of the program's sight: `process.send` would make it take us for a parent that listens.
import type { Handle, Parcel } from '../protocol.js'

type Send = (parcel: Parcel, handle: Handle | undefined, options: object, done: () => void) => void

const SHOWN = ['send', 'disconnect', 'connected', 'channel', '_channel'] as const
const CHANNELS_LISTENERS = ['', 'onNewListener', 'onRemoveListener']

const emitter: NodeJS.EventEmitter = process

export class Parcels {
  readonly #descriptors = SHOWN.map((key) => [key, Object.getOwnPropertyDescriptor(process, key)] as const)
  readonly #send: Send = Reflect.get(process, '_send')
  readonly #pipe: Handle
  #unsent = 0
  #onAllSent: (() => void) | undefined

  constructor() {
    const key = Object.getOwnPropertySymbols(process).find(({ description }) => description === 'kChannelHandle')
    this.#pipe = Reflect.get(process, key as symbol)
    process.channel?.unref()
    for (const event of ['newListener', 'removeListener'])
      for (const listener of emitter.listeners(event) as Array<() => void>)
        if (CHANNELS_LISTENERS.includes(listener.name)) emitter.off(event, listener)
    this.#hide()
  }

  /** Takes in what the supervisor has for this process. It sends nothing later. */
  receive(take: (parcel: Parcel, handle: Handle) => void): Promise<void> {
    for (const [key, descriptor] of this.#descriptors) if (descriptor) Object.defineProperty(process, key, descriptor)
    process.channel?.ref()
    this.#pipe.readStart()
    return new Promise((resolve) => {
      const onMessage = (parcel: Parcel, handle: unknown) => {
        if (parcel.type !== 'all sent') return take(parcel, handle as Handle)
        process.off('message', onMessage).channel?.unref()
        emitter.removeAllListeners('internalMessage')
        this.#hide()
        resolve()
      }
      process.on('message', onMessage)
    })
  }

  send(parcel: Parcel, handle?: Handle, done?: () => void): void {
    this.#unsent++
    // Node keeps the state of the channel on the receiver. A new one each time waits for no acknowledgement.
    this.#send.call({ connected: true }, parcel, handle, { swallowErrors: true }, () => {
      done?.()
      if (--this.#unsent === 0) this.#onAllSent?.()
    })
  }

  whenAllSent(callback: () => void): void {
    this.#onAllSent = callback
    if (this.#unsent === 0) callback()
  }

  #hide(): void {
    this.#pipe.readStop()
    for (const key of SHOWN) Reflect.deleteProperty(process, key)
  }
}
