// Globals, prototypes and built-in modules let a package and the program affect each other with no import between them.
// This file finds what a package does to those. It has no list of objects: it follows properties from `globalThis` and
// from each module that the package requires. It calls no getter that the package doesn't call, since many load code.
import { isObject } from '../../node/loaded-module.js'
import { patch } from '../../node/patches.js'
import { nodeRequire } from '../../node/require.js'
import { hasLoadedFetch, isKeptByNode, keysToCompare } from '../../node/shared-objects.js'
import { canUndo, isSame, type Key, type Write } from './writes.js'

export type Properties = ReadonlyMap<Key, PropertyDescriptor>

interface Snapshot {
  readonly properties: Properties
  readonly prototype: object | null
  readonly isExtensible: boolean
}

/** The value that a getter gave when the package first used its property. */
export interface Read {
  readonly object: object
  readonly key: string
  readonly value: unknown
}

/** A package's exports may lead to all of its data, so they are followed only as far as the prototypes of its classes. */
const STEPS_INTO_PACKAGE = 2

/** The shared objects as they were before one package was evaluated. */
export class SharedState {
  readonly objects = new Map<object, Snapshot>()
  /** The objects that the package holds without following a property. */
  readonly roots = new Set<object>()
  readonly reads: Read[] = []
  readonly hasFetch = hasLoadedFetch()
  readonly #included = new Set<object>()
  readonly #restorers: Array<() => void> = []
  #isRecording = true

  constructor() {
    for (const object of [globalThis, process, Error]) this.include(object)
  }

  /** Adds the exports of a built-in module, or of a package that was there before. */
  include(exports: unknown): void {
    if (!isObject(exports) || this.#included.has(exports)) return
    const isPackage = Object.values(nodeRequire.cache).some((module) => module?.exports === exports)
    this.#included.add(exports)
    this.#add(exports, isPackage)
    for (const [key, descriptor] of isPackage ? [] : (this.objects.get(exports)?.properties ?? []))
      if (typeof key === 'string' && descriptor.get && descriptor.configurable) this.#follow(exports, key, descriptor)
  }

  /**
   * Runs `work`, and gives what it has written. A property that it defines as not configurable is made configurable,
   * so that the write can be undone. `redo` then defines it as it was meant.
   */
  record(work: () => void): Write[] {
    const permanent: Array<readonly [unknown, unknown]> = []
    const stopRecording = patch('spareDefinitions', (proceed, args) => {
      const [object, key, descriptor] = args
      if (!this.objects.has(object) || descriptor?.configurable || Object.hasOwn(object, key)) return proceed()
      permanent.push([object, key])
      args[2] = { ...descriptor, configurable: true }
      return proceed()
    })
    work()
    stopRecording()
    this.#isRecording = false
    for (const restore of this.#restorers) restore()
    const isPermanent = (write: Write) =>
      permanent.some(([object, key]) => object === write.object && key === write.key)
    const defined = this.#definitions().map((write) => ({ ...write, isPermanent: isPermanent(write) }))
    const isDefined = (read: Read) => defined.some(({ object, key }) => object === read.object && key === read.key)
    return [...defined, ...this.reads.filter((read) => !isDefined(read)).flatMap(assignmentSince)]
  }

  /** Says what the package has done that can't be undone, if anything. */
  lastingChange(writes: readonly Write[]): string | undefined {
    const lasting = writes.find((write) => !canUndo(write))
    if (lasting) return `changes ${String(lasting.key)} for good`
    for (const [object, { prototype, isExtensible }] of this.objects)
      if (Reflect.getPrototypeOf(object) !== prototype || Reflect.isExtensible(object) !== isExtensible)
        return 'freezes a shared object, or changes its prototype'
    return undefined
  }

  #definitions(): Write[] {
    const writes: Write[] = []
    for (const [object, { properties: then }] of this.objects) {
      const now = propertiesOf(object, this.hasFetch)
      for (const [key, after] of now)
        if (!isSame(then.get(key), after)) writes.push({ object, key, before: then.get(key), after })
      for (const [key, before] of then) if (!now.has(key)) writes.push({ object, key, before, after: undefined })
    }
    return writes
  }

  #add(root: unknown, isPackage: boolean): void {
    if (!isObject(root)) return
    this.roots.add(root)
    const { isProxy } = process.getBuiltinModule('node:util').types
    const queue: Array<readonly [unknown, number]> = [[root, 0]]
    for (const [object, steps] of queue) {
      if (!isObject(object) || this.objects.has(object) || isKeptByNode(object) || ArrayBuffer.isView(object)) continue
      // A look at a package's Proxy would run its code. The functions that Typewerk has wrapped are proxies too.
      if (isPackage && isProxy(object)) continue
      const [properties, prototype] = [propertiesOf(object, this.hasFetch), Reflect.getPrototypeOf(object)]
      this.objects.set(object, { properties, prototype, isExtensible: Reflect.isExtensible(object) })
      if (isPackage && steps === STEPS_INTO_PACKAGE) continue
      queue.push([prototype, steps + 1])
      for (const { value } of properties.values()) if (isObject(value)) queue.push([value, steps + 1])
    }
  }

  /** Until the package has loaded, its first use of this accessor adds the object behind it. */
  #follow(object: object, key: string, descriptor: PropertyDescriptor): void {
    const { get, set } = descriptor as { get(): unknown; set?(value: unknown): void }
    let isUsed = false
    const use = (value: unknown) => {
      isUsed = true
      this.reads.push({ object, key, value })
      this.#add(value, false)
    }
    const isFirstUse = () => this.#isRecording && !isUsed
    const followed: PropertyDescriptor = {
      get() {
        const value = get.call(this)
        if (isFirstUse()) use(value)
        return value
      },
      set:
        set &&
        function (this: unknown, value) {
          if (isFirstUse()) use(get.call(object))
          set.call(this, value)
        },
    }
    Reflect.defineProperty(object, key, { ...descriptor, ...followed })
    this.#restorers.push(() => {
      const isOurs = Reflect.getOwnPropertyDescriptor(object, key)?.get === followed.get
      if (isOurs) Reflect.defineProperty(object, key, { get, set })
    })
  }
}

function assignmentSince({ object, key, value }: Read): Write[] {
  const now = Reflect.get(object, key)
  return Object.is(now, value) ? [] : [{ object, key, before: { value }, after: { value: now }, isAssignment: true }]
}

function propertiesOf(object: object, hasFetch: boolean): Properties {
  const properties = new Map<Key, PropertyDescriptor>()
  for (const key of keysToCompare(object, hasFetch))
    properties.set(key, Reflect.getOwnPropertyDescriptor(object, key) as PropertyDescriptor)
  return properties
}
