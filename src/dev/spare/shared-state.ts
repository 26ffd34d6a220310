// Globals, prototypes and built-in modules let a package and the program affect each other with no import between them.
// This file finds what a package has written to those, so that a spare can undo it and later redo it.
import { isObject } from '../../node/loaded-module.js'
import { patch } from '../../node/patches.js'
import { LISTENER_COUNT } from '../../node/process-state.js'

type Properties = ReadonlyMap<string | symbol, PropertyDescriptor>

export interface Write {
  readonly object: object
  readonly key: string | symbol
  readonly before: PropertyDescriptor | undefined
  readonly after: PropertyDescriptor | undefined
  /** Whether the package meant it to be not configurable. */
  readonly isPermanent?: boolean
}

const CLASSES = [Object, Function, Array, String, Number, BigInt, Symbol, Error, Promise, RegExp, Date, Map, Set]

/** The properties of some objects at one moment. */
export class SharedState {
  readonly #objects = new Map<object, Properties>()
  /** A package may copy from these, as in `const { fetch } = globalThis`. A prototype's method is looked up at each call. */
  readonly #copied = new Set<object>()

  constructor() {
    for (const object of [globalThis, process, console, Reflect, JSON, Math, Buffer, ...CLASSES])
      this.#keep(object, true)
    for (const { prototype } of [Buffer, ...CLASSES]) this.#keep(prototype, false)
    for (const stream of [process.stdout, process.stderr]) this.#keep(stream, false)
  }

  /** Adds the exports of a module that was there before, and the classes among them. */
  include(exports: unknown): void {
    if (!isObject(exports) || this.#copied.has(exports)) return
    this.#keep(exports, true)
    for (const { value } of [{ value: exports }, ...(this.#objects.get(exports) as Properties).values()])
      if (typeof value === 'function' && isObject(value.prototype)) this.#keep(value.prototype, false)
  }

  /**
   * Runs `work`, and gives what it has written. A property that it defines as not configurable is made configurable,
   * so that the write can be undone. `redo` then defines it as it was meant.
   */
  record(work: () => void): Write[] {
    const permanent: Array<readonly [unknown, unknown]> = []
    const stopRecording = patch('spareDefinitions', (proceed, args) => {
      const [object, key, descriptor] = args
      if (!this.#objects.has(object) || descriptor?.configurable || Object.hasOwn(object, key)) return proceed()
      permanent.push([object, key])
      args[2] = { ...descriptor, configurable: true }
      return proceed()
    })
    work()
    stopRecording()
    const isPermanent = (write: Write) =>
      permanent.some(([object, key]) => object === write.object && key === write.key)
    return this.#writes().map((write) => ({ ...write, isPermanent: isPermanent(write) }))
  }

  /** What has changed since each object was added. */
  #writes(objects: Iterable<object> = this.#objects.keys()): Write[] {
    const writes: Write[] = []
    for (const object of objects) {
      const [then, now] = [this.#objects.get(object) as Properties, propertiesOf(object)]
      for (const [key, after] of now)
        if (!isSame(then.get(key), after)) writes.push({ object, key, before: then.get(key), after })
      for (const [key, before] of then) if (!now.has(key)) writes.push({ object, key, before, after: undefined })
    }
    return writes
  }

  /** The names of the changed properties whose old value a package may have copied. */
  changedNames(): string[] {
    return this.#writes(this.#copied).map(({ key }) => (typeof key === 'symbol' ? (key.description ?? '') : key))
  }

  #keep(object: object, isCopied: boolean): void {
    if (!this.#objects.has(object)) this.#objects.set(object, propertiesOf(object))
    if (isCopied) this.#copied.add(object)
  }
}

function propertiesOf(object: object): Properties {
  const properties = new Map<string | symbol, PropertyDescriptor>()
  for (const key of Reflect.ownKeys(object)) {
    // Listeners and the main module are checked in other ways.
    if (key === LISTENER_COUNT || key === 'mainModule') continue
    // The runner has made this one an accessor, so its descriptor stays the same when a package sets it.
    const isFormatter = object === Error && key === 'prepareStackTrace'
    properties.set(key, isFormatter ? { value: Error.prepareStackTrace } : describe(object, key))
  }
  return properties
}

const describe = Reflect.getOwnPropertyDescriptor as (object: object, key: PropertyKey) => PropertyDescriptor

function isSame(a: PropertyDescriptor | undefined, b: PropertyDescriptor | undefined): boolean {
  return a && b ? Object.is(a.value, b.value) && a.get === b.get && a.set === b.set : a === b
}

/** Whether the property is still as the write found it. */
export function canRedo({ object, key, before }: Write): boolean {
  return isSame(propertiesOf(object).get(key), before)
}

export function canUndo({ before, after }: Write): boolean {
  return after?.configurable !== false || (before !== undefined && after.writable === true)
}

export function undo(write: Write): void {
  setProperty(write, write.before)
}

export function redo(write: Write): void {
  setProperty(write, write.isPermanent ? { ...write.after, configurable: false } : write.after)
}

function setProperty({ object, key }: Write, descriptor: PropertyDescriptor | undefined): void {
  if (!descriptor) Reflect.deleteProperty(object, key)
  else if ('configurable' in descriptor) Reflect.defineProperty(object, key, descriptor)
  else Reflect.set(object, key, descriptor.value)
}
