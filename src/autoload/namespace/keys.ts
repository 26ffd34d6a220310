// Names are nodes of the dependency graph. A key is made from a position, so it means the same after a reload.

const anchorKeys = new WeakMap<object, string>()
let anchors = 0

/** The key of an object that roots hang from. The others are built on it by `nameKey`. */
export function anchorKey(anchor: object): string {
  const key = anchorKeys.get(anchor) ?? `name:${anchors++}`
  anchorKeys.set(anchor, key)
  return key
}

export function nameKey(namespaceKey: string, cname: string): string {
  return `${namespaceKey}.${cname}`
}

/** Stands for the set of names in a namespace. */
export function listingKey(namespaceKey: string): string {
  return `${namespaceKey}.*`
}
