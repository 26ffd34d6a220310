// A bundle of its own, in CommonJS form, since the hook thread can't require an ES module on every Node.
export { initialize, load, resolve, skipProjectPreloads } from '../run/hooks/thread.js'
