import { TypewerkError } from '../../base/errors.js'

/** Exchanges the present state of one place with its other state. Calling it twice changes nothing. */
type Swap = () => void

interface Table<K, V> {
  get(key: K): V | undefined
  set(key: K, value: V): unknown
  delete(key: K): unknown
}

interface UndoLog {
  readonly swaps: Swap[]
  /** For each object that has lost a property, the order that its keys had. */
  readonly keyOrders: Map<object, string[]>
}

/** That of the transaction which the running code belongs to, if any. */
let recording: UndoLog | undefined

/**
 * Everything that a reload changes goes through `assign`, `put` and `define`. A transaction records those calls, so
 * that a failed reload can be taken back, and so that `onUnload` can run against the old state.
 */
export class Transaction {
  readonly #log: UndoLog = { swaps: [], keyOrders: new Map() }

  record(isOn: boolean): void {
    if (isOn) recording = this.#log
    else if (recording === this.#log) recording = undefined
  }

  undo(): void {
    this.#replay(this.#log.swaps.toReversed())
  }

  redo(): void {
    this.#replay(this.#log.swaps)
  }

  #replay(swaps: readonly Swap[]): void {
    const { keyOrders } = this.#log
    const wanted = [...keyOrders]
    for (const [object] of wanted) keyOrders.set(object, Object.keys(object))
    for (const swap of swaps) swap()
    for (const [object, keys] of wanted) reorder(object, keys)
  }
}

/** A property that is put back comes last, but code that lists a namespace relies on its order. */
function reorder(object: object, keys: readonly string[]): void {
  if (!Object.isExtensible(object)) return
  for (const key of keys) {
    const descriptor = Reflect.getOwnPropertyDescriptor(object, key)
    if (descriptor && Reflect.deleteProperty(object, key)) Reflect.defineProperty(object, key, descriptor)
  }
}

/** `pendingReload` is that of a loader which the caller is about to change. */
export function assertNotReloading(pendingReload: Promise<void> | undefined): void {
  if (!recording && !pendingReload) return
  throw new TypewerkError('TYPEWERK_RELOAD_IN_PROGRESS', "can't reload during a reload\n  Let the first one finish")
}

export function assign<T, K extends keyof T>(object: T, field: K, value: T[K]): void {
  let other = value
  apply(() => {
    const present = object[field]
    object[field] = other
    other = present
  })
}

/** `undefined` deletes. */
export function put<K, V>(table: Table<K, V>, key: K, value: V | undefined): void {
  let other = value
  apply(() => {
    const present = table.get(key)
    if (other === undefined) table.delete(key)
    else table.set(key, other)
    other = present
  })
}

/** `undefined` deletes. An object that has been frozen meanwhile is left as it is. */
export function define(object: object, key: string, descriptor: PropertyDescriptor | undefined): void {
  const keyOrders = recording?.keyOrders
  if (!descriptor && keyOrders && !keyOrders.has(object)) keyOrders.set(object, Object.keys(object))
  let other = descriptor
  apply(() => {
    const present = Reflect.getOwnPropertyDescriptor(object, key)
    if (other) Reflect.defineProperty(object, key, other)
    else Reflect.deleteProperty(object, key)
    other = present
  })
}

function apply(swap: Swap): void {
  swap()
  recording?.swaps.push(swap)
}
