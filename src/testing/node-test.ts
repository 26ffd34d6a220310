import { managedSlot } from '../autoload/loader/lookup.js'
import { plainProperty } from '../autoload/namespace/slot.js'
import { isObject } from '../node/loaded-module.js'
import { patch } from '../node/patches.js'

/**
 * The mocks of node:test look only at a property's descriptor, and refuse the getter of a pending name. So the name is
 * read first, and becomes a plain property. Otherwise a test would pass only after another had read the name.
 */
export function readNamesBeforeMocks(): void {
  patch('testMocks', (proceed, [holder, name, ...rest]) => {
    const wantsAccessor = rest.some((options) => isObject(options) && (options.getter || options.setter))
    const slot = wantsAccessor ? undefined : managedSlot(holder, name)
    if (slot) Object.defineProperty(holder, name, plainProperty(slot.read()))
    return proceed()
  })
}
