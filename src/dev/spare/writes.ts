// A change that a package has made to a property of a shared object, and how a spare undoes and redoes it.

export type Key = string | symbol

export interface Write {
  readonly object: object
  readonly key: Key
  readonly before: PropertyDescriptor | undefined
  readonly after: PropertyDescriptor | undefined
  /** Whether it went through a setter. The two descriptors then have only the values that the getter gave. */
  readonly isAssignment?: boolean
  /** Whether the package meant it to be not configurable. */
  readonly isPermanent?: boolean
}

export function isSame(a: PropertyDescriptor | undefined, b: PropertyDescriptor | undefined): boolean {
  if (!a || !b) return a === b
  const hasSameFlags = a.enumerable === b.enumerable && a.writable === b.writable
  return hasSameFlags && Object.is(a.value, b.value) && a.get === b.get && a.set === b.set
}

/** A deleted property can't be put back in its place among the keys. */
export function canUndo({ before, after }: Write): boolean {
  return after !== undefined && (after.configurable !== false || (before !== undefined && after.writable === true))
}

/** Whether the property is as the write found it or left it. A lazy global that the program has read too is the latter. */
export function canRedo({ object, key, before, after, isAssignment }: Write): boolean {
  const now = isAssignment ? { value: Reflect.get(object, key) } : Reflect.getOwnPropertyDescriptor(object, key)
  return (isSame(now, before) || isSame(now, after)) && (now !== undefined || Object.isExtensible(object))
}

export function undo(write: Write): void {
  setProperty(write, write.before)
}

export function redo(write: Write): void {
  setProperty(write, write.isPermanent ? { ...write.after, configurable: false } : write.after)
}

function setProperty({ object, key, isAssignment }: Write, descriptor: PropertyDescriptor | undefined): void {
  if (!descriptor) Reflect.deleteProperty(object, key)
  else if (isAssignment) Reflect.set(object, key, descriptor.value)
  else Reflect.defineProperty(object, key, descriptor)
}
