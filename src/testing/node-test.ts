import { registry } from '../autoload/loader/core.js'
import { managedSlot } from '../autoload/loader/lookup.js'
import { stub } from '../autoload/loader/stub.js'
import type { Slot } from '../autoload/namespace/model.js'
import { isObject } from '../node/loaded-module.js'
import { patch } from '../node/patches.js'

/**
 * `mock.method` of node:test looks only at a property's descriptor, and refuses the getter of a pending name. So a test
 * would pass only after another had read the name. Here the mock of a name becomes a stub.
 */
export function stubNamesForMocks(): void {
  patch('testMocks', (proceed, args) => {
    const [holder, name, ...rest] = args
    const wantsAccessor = rest.some((options) => isObject(options) && (options.getter || options.setter))
    const slot = wantsAccessor ? undefined : managedSlot(holder, name)
    if (slot?.role === 'owned') args[0] = standInFor(slot)
    return proceed()
  })
}

/**
 * The object that node:test changes in place of the namespace. It restores by defining the value that it saw, which may
 * be another stub that has ended meanwhile. So the namespace never gets that value, and only loses the mock.
 */
function standInFor(slot: Slot): object {
  const original = slot.read()
  const core = [...registry].find((each) => each === slot.scope.owner)
  if (!core) return slot.scope.holder
  let restore = () => {}
  return new Proxy(
    { [slot.cname]: original },
    {
      defineProperty(_target, _name, { value }) {
        restore()
        if (value !== original) restore = stub(core, slot.cpath, value, registry)
        return true
      },
    },
  )
}
