// What Node changes by itself while a package loads, which a spare must not blame on the package.
// test/dev/node-facts.test.js pins the facts.

/** The property of `process` that changes with each listener that comes or goes. */
export const LISTENER_COUNT = '_eventsCount'

/** The async resources that Node makes as one of its modules loads, or for work that is over when the call returns. */
export const HARMLESS_RESOURCES = new Set(['PROMISE', 'DNSCHANNEL', 'RANDOMBYTESREQUEST', 'HASHREQUEST'])

/** Many globals are getters that Node replaces with their values at the first read. This makes that read. */
export function wakeGlobals(): void {
  for (const name of Object.getOwnPropertyNames(globalThis))
    if (/^[A-Z]|^atob$|^btoa$|^structuredClone$/.test(name)) Reflect.get(globalThis, name)
}
