import { TypewerkError } from '../../base/errors.js'

/** Exchanges the present state of one place with its other state. Calling it twice changes nothing. */
type Swap = () => void

interface Table<K, V> {
  get(key: K): V | undefined
  set(key: K, value: V): unknown
  delete(key: K): unknown
}

let isOpen = false
let recording: Swap[] | undefined
/** For each object that has lost a property in the open transaction, the order that its keys had. */
let keyOrders: Map<object, string[]> | undefined

/**
 * Everything that a reload changes goes through `assign`, `put` and `define`. While a transaction is open they are
 * recorded, so that a failed reload can be taken back, and so that `onUnload` can run against the old state.
 */
export class Transaction {
  readonly #swaps: Swap[] = []
  readonly #keyOrders = new Map<object, string[]>()

  constructor() {
    assertNoTransaction()
    isOpen = true
    this.record(true)
  }

  /** While it is undone for the sake of other code, what that does is no part of it. */
  record(isOn: boolean): void {
    recording = isOn ? this.#swaps : undefined
    keyOrders = isOn ? this.#keyOrders : undefined
  }

  end(): void {
    isOpen = false
    this.record(false)
  }

  undo(): void {
    this.#replay(this.#swaps.toReversed())
  }

  redo(): void {
    this.#replay(this.#swaps)
  }

  #replay(swaps: readonly Swap[]): void {
    const wanted = [...this.#keyOrders]
    for (const [object] of wanted) this.#keyOrders.set(object, Object.keys(object))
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

export function assertNoTransaction(): void {
  if (!isOpen) return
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
  recording?.push(swap)
}
