// A bundle of its own, in CommonJS form, since the hook thread can't require an ES module on every Node.
export { load, resolve } from '../run/hooks/imports.js'
export { initialize, skipProjectPreloads } from '../run/hooks/thread.js'
